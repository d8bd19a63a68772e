import type { TaskPackage } from '@limpid/core/command-kit';
import {
  ConfigError,
  isRecord,
  loadComponents,
  parseOptions,
  Registry,
} from '@limpid/core/registry';
import { z } from 'zod';

import { chooseTask, loadConfig } from '../../config/index.js';
import { components, type DataLoaderContext } from '../../data/index.js';

export interface LoaderFlags {
  readonly split?: 'train' | 'val' | 'test';
  readonly seed?: number;
  readonly cfgOptions?: string[];
}

export interface ConfiguredLoaders {
  /** One for each loader of the split. */
  readonly sections: readonly Record<string, unknown>[];
  readonly context: DataLoaderContext;
}

/** The rest of the config is not looked at, so a file that describes only the data will do. */
const settings = z.looseObject({
  defaultScope: z.string().optional(),
  customImports: z.looseObject({ imports: z.array(z.string()) }).optional(),
  randomness: z.looseObject({ seed: z.int().nonnegative().default(0) }).prefault({}),
});

export async function readLoaders(
  source: string,
  tasks: readonly TaskPackage[],
  { split = 'train', seed, cfgOptions }: LoaderFlags,
): Promise<ConfiguredLoaders> {
  const installed = tasks.map(({ trainingModule }) => trainingModule);
  const { config } = await loadConfig(source, { overrides: cfgOptions, tasks: installed });
  const modules = await chooseTask(installed, config);
  const { defaultScope, customImports, randomness } = parseOptions(settings, config, { source });
  const imported = await loadComponents([...modules, ...(customImports?.imports ?? [])]);
  const registry = new Registry([...components, ...imported]);

  const place = { source, path: `${split}_dataloader`, defaultScope };
  const sections = [config[place.path]].flat();
  if (sections.length === 0 || !sections.every(isRecord)) {
    throw new ConfigError(place, 'is missing. Choose another --split.');
  }
  return { sections, context: { ...place, registry, seed: seed ?? randomness.seed } };
}
