import { ConfigError, type ConfigPlace, isRecord, placeWithin } from '@limpid/core/registry';

import type { Config } from './config-tree.js';

/**
 * Lays a config over its base, by MMEngine's rules. A mapping merges into a mapping, unless it has
 * `_delete_: true`, and anything else replaces. Neither argument is changed.
 */
export function mergeConfigs(base: Config, child: Config, place: ConfigPlace): Config {
  const merged = new Map(Object.entries(base));
  for (const [key, value] of Object.entries(child)) {
    const here = placeWithin(place, key);
    merged.set(key, merged.has(key) ? mergeValues(merged.get(key), value, here) : value);
  }
  return Object.fromEntries(merged);
}

function mergeValues(base: unknown, child: unknown, place: ConfigPlace): unknown {
  if (!isRecord(child)) {
    return child;
  }
  const { _delete_: replaces, ...rest } = child;
  return replaces ? rest : mergeConfigs(requireMapping(base, place), rest, place);
}

/** The value that a mapping is about to merge into. */
export function requireMapping(base: unknown, place: ConfigPlace): Config {
  if (isRecord(base)) {
    return base;
  }
  const kind = Array.isArray(base) ? 'a list' : 'a single value';
  throw new ConfigError(
    place,
    `is ${base === null ? 'null' : kind} so far, and a mapping cannot merge into that. ` +
      'To replace it, set its _delete_ to true.',
  );
}
