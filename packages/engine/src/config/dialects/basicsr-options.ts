/** What BasicSR's `parse_options` adds to an option file. */
import { homedir } from 'node:os';
import { join } from 'node:path';

import { type ConfigPlace, isRecord, parseOptions } from '@limpid/core/registry';
import { z } from 'zod';

import type { Config } from '../config-tree.js';

const DEBUG_INTERVAL = 8;

export interface BasicSrFlags {
  /** Whether the options are for training. By default, whether they have a `train` section. */
  readonly isTrain?: boolean;
  /** The folder that holds `experiments` and `results`. By default, the current one. */
  readonly root?: string;
  readonly debug?: boolean;
  readonly autoResume?: boolean;
}

const mapping = z.record(z.string(), z.unknown());
const outline = z.looseObject({
  name: z.union([z.string(), z.number()]).transform(String),
  datasets: z.record(z.string(), mapping).default({}),
  path: mapping.default({}),
});

export function completeOptions(given: Config, flags: BasicSrFlags, place: ConfigPlace): Config {
  const { isTrain = isRecord(given.train), root = '', debug = false, autoResume = false } = flags;
  const parsed = parseOptions(outline, given, place);
  const name = debugName(parsed.name, debug);

  const datasets = Object.entries(parsed.datasets).map(([key, dataset]) => [
    key,
    {
      ...expandHomes(dataset),
      phase: phaseOf(key),
      ...('scale' in given && { scale: given.scale }),
    },
  ]);
  const path = expandHomes(parsed.path);

  const options: Config = {
    ...given,
    name,
    datasets: Object.fromEntries(datasets),
    path: { ...path, ...outputFolders(path, root, name, isTrain) },
    dist: false,
    rank: 0,
    world_size: 1,
    auto_resume: autoResume,
    is_train: isTrain,
  };
  return isTrain && isDebugName(name) ? withDebugIntervals(options, 'val') : options;
}

/** `val_2` is the second dataset of the phase `val`. */
export function phaseOf(key: string): string {
  return key.split('_')[0];
}

export function debugName(name: string, debug: boolean): string {
  return debug && !name.startsWith('debug') ? `debug_${name}` : name;
}

export function isDebugName(name: string): boolean {
  return name.includes('debug');
}

/** Logs every iteration, and validates and saves every few. */
export function withDebugIntervals(options: Config, sectionOfValFreq: string): Config {
  const { logger, [sectionOfValFreq]: validation } = options;
  return {
    ...options,
    ...(isRecord(validation) && {
      [sectionOfValFreq]: { ...validation, val_freq: DEBUG_INTERVAL },
    }),
    logger: {
      ...(isRecord(logger) && logger),
      print_freq: 1,
      save_checkpoint_freq: DEBUG_INTERVAL,
    },
  };
}

/** Replaces the `~` at the start of each path with the home folder. */
export function expandHomes(section: Config): Config {
  const expand = (value: unknown): unknown =>
    typeof value === 'string' && /^~[/\\]/.test(value) ? join(homedir(), value.slice(1)) : value;
  return Object.fromEntries(Object.entries(section).map(([key, value]) => [key, expand(value)]));
}

function outputFolders(path: Config, root: string, name: string, isTrain: boolean): Config {
  const kind = isTrain ? 'experiments' : 'results';
  const parent = path[`${kind}_root`];
  const folder = join(typeof parent === 'string' ? parent : join(root, kind), name);
  const inner = isTrain ? ['models', 'training_states', 'visualization'] : ['visualization'];

  return {
    [`${kind}_root`]: folder,
    log: folder,
    ...Object.fromEntries(inner.map((each) => [each, join(folder, each)])),
  };
}
