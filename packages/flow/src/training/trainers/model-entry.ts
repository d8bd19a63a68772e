/** MMFlow scatters a model's training settings through its `model` entry. This sorts them out. */
import {
  type BuildContext,
  type ComponentConfig,
  componentConfig,
  ConfigError,
  type ConfigPlace,
  isRecord,
  parseOptions,
  placeWithin,
  type Product,
} from '@limpid/core/registry';
import { z } from 'zod';

import { initCfg, type InitStep } from './init-cfg.js';
import type { Losses } from './supervision.js';

const partOptions = z.looseObject({
  initCfg: initCfg.default([]),
  freezeNet: z.boolean().default(false),
  freezeBn: z.boolean().default(false),
  flowLoss: componentConfig.optional(),
  occLoss: componentConfig.optional(),
});
const PART_KEYS = ['init_cfg', 'freeze_net', 'freeze_bn', 'flow_loss', 'occ_loss'];

/** The one section whose module has another name. */
const MODULE_NAMES: Readonly<Record<string, string>> = { cxt_encoder: 'context' };

/** What a section of the entry says about training the module that it describes. */
export interface Part {
  /** As in `namedModules`. */
  readonly module: string;
  readonly place: ConfigPlace;
  readonly initCfg: readonly InitStep[];
  readonly freezeNet: boolean;
  readonly freezeBn: boolean;
}

export interface ModelEntry {
  /** The entry without its training settings. */
  readonly network: ComponentConfig;
  /** A part comes before those inside it. */
  readonly parts: readonly Part[];
  readonly losses: Losses;
}

type Section = Readonly<Record<string, unknown>>;
type Found = Part & z.output<typeof partOptions> & { readonly keys: readonly string[] };

export function readModelEntry(entry: ComponentConfig, context: BuildContext): ModelEntry {
  const found = [...partsOf(entry, [], context)];

  const lossOf = <K extends 'flow_loss' | 'occlusion_loss'>(
    kind: K,
    option: 'flowLoss' | 'occLoss',
    key: string,
  ): Product<K> | undefined => {
    const [part, rival] = found.filter((each) => each[option]);
    if (rival) {
      throw new ConfigError(
        context,
        `has a ${key} in both ${part.place.path} and ${rival.place.path}. Only the last network's predictions are scored, so keep one.`,
      );
    }
    return part && context.build(kind, part[option], ...part.keys, key);
  };

  return {
    network: withoutPartKeys(entry) as ComponentConfig,
    parts: found.filter((part) => part.initCfg.length > 0 || part.freezeNet || part.freezeBn),
    losses: {
      flow: lossOf('flow_loss', 'flowLoss', 'flow_loss'),
      occlusion: lossOf('occlusion_loss', 'occLoss', 'occ_loss'),
    },
  };
}

function* partsOf(section: Section, keys: string[], root: ConfigPlace): Generator<Found> {
  const place = placeWithin(root, ...keys);
  const module = keys.map((key) => MODULE_NAMES[key] ?? key).join('.');
  yield { ...parseOptions(partOptions, section, place), module, place, keys };

  for (const [key, value] of Object.entries(section)) {
    if (isRecord(value) && !PART_KEYS.includes(key)) {
      yield* partsOf(value, [...keys, key], root);
    }
  }
}

function withoutPartKeys(section: Section): Section {
  const kept = Object.entries(section).filter(([key]) => !PART_KEYS.includes(key));
  return Object.fromEntries(
    kept.map(([key, value]) => [key, isRecord(value) ? withoutPartKeys(value) : value]),
  );
}
