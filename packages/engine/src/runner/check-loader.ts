import {
  type BuildOptions,
  isRecord,
  type Kind,
  parseOptions,
  placeWithin,
  type Registry,
  unusedPaths,
} from '@limpid/core/registry';

import { loaderOptions } from '../data/loader/batch-source.js';

type Place = BuildOptions & { readonly registry: Registry };

/** The options by which datasets hold other components, by MMEngine's convention. */
const NESTED_KINDS: Readonly<Record<string, Kind>> = {
  sampler: 'sampler',
  dataset: 'dataset',
  datasets: 'dataset',
  pipeline: 'transform',
};

/**
 * Checks a dataloader's keys and types without opening its files, which need not be there yet.
 * Gives the paths of the options that it sets and that have no use.
 */
export function checkLoader(section: unknown, place: Place): string[] {
  return checkNested(parseOptions(loaderOptions, section, place), place);
}

function checkNested(options: unknown, place: Place): string[] {
  const unused = unusedPaths(options, place);
  for (const [key, kind] of Object.entries(NESTED_KINDS)) {
    const value = (options as Record<string, unknown>)[key] ?? [];
    const children = Array.isArray(value)
      ? value.map((child: unknown, index) => ({ child, at: placeWithin(place, key, index) }))
      : [{ child: value, at: placeWithin(place, key) }];

    // A custom dataset may use one of these names for something else, such as a path.
    for (const { child, at } of children.filter((each) => isRecord(each.child))) {
      const resolved = place.registry.resolve(kind, child, at);
      const { defaultScope } = resolved.context;
      unused.push(...checkNested(resolved.options, { ...at, defaultScope }));
    }
  }
  return unused;
}
