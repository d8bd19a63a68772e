import {
  formatTable,
  type JsonFlag,
  printNotice,
  printResult,
  type TaskPackage,
} from '@limpid/core/command-kit';
import type { DataSample, PixelArray } from '@limpid/core/contracts';
import {
  ConfigError,
  isRecord,
  loadComponents,
  parseOptions,
  Registry,
} from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { exists } from '@limpid/fileio/storage';
import { z } from 'zod';

import { loadConfig } from '../../config/index.js';
import { components, createDataLoader, type DataLoader } from '../../data/index.js';
import { imageGrid } from '../../visualization/image-grid.js';

export interface BrowseFlags extends JsonFlag {
  readonly output: string;
  readonly split: 'train' | 'val' | 'test';
  readonly count: number;
  readonly seed?: number;
  readonly cfgOptions?: string[];
  readonly overwrite?: boolean;
}

/** The rest of the config is not looked at, so a file that describes only the data will do. */
const settings = z.looseObject({
  defaultScope: z.string().optional(),
  customImports: z.looseObject({ imports: z.array(z.string()) }).optional(),
  randomness: z.looseObject({ seed: z.int().nonnegative().default(0) }).prefault({}),
});

/** The input goes on the left, and then its target. */
const FIRST_COLUMNS = ['img', 'gt'];

export async function browse(
  file: string,
  tasks: readonly TaskPackage[],
  flags: BrowseFlags,
): Promise<void> {
  const { output, count } = flags;
  if (!flags.overwrite && (await exists(output))) {
    throw new LimpidError(`${output} exists. Pass --overwrite to replace it.`);
  }

  const loader = await openLoader(file, tasks, flags);
  loader.notes.forEach((note) => printNotice(note));
  const samples: DataSample[] = [];
  for await (const batch of loader.batches(
    0,
    loader.endless ? count : Math.min(count, loader.size),
  )) {
    samples.push(...batch);
  }

  const columns = pictureNames(samples, file);
  const pictures = samples.flatMap(({ arrays }) => columns.map((name) => arrays[name]));
  await imageGrid(pictures, columns.length).save(output);

  const rows = samples.map(({ arrays, meta }) => ({
    key: meta.key ?? String(meta.sample_idx),
    shapes: Object.fromEntries(columns.map((name) => [name, arrays[name].shape])),
  }));
  const cells = rows.map(({ key, shapes }) => [key, ...columns.map((n) => shapes[n].join('×'))]);
  const table = formatTable([['sample', ...columns], ...cells]);
  printResult(flags, { output, samples: rows }, `${table}\nDrawn in ${output}.`);
}

async function openLoader(
  source: string,
  tasks: readonly TaskPackage[],
  { split, seed, cfgOptions }: BrowseFlags,
): Promise<DataLoader> {
  const modules = tasks.map(({ trainingModule }) => trainingModule);
  const { config } = await loadConfig(source, { overrides: cfgOptions, modules });
  const { defaultScope, customImports, randomness } = parseOptions(settings, config, { source });
  const imported = await loadComponents([...modules, ...(customImports?.imports ?? [])]);
  const registry = new Registry([...components, ...imported]);

  const place = { source, path: `${split}_dataloader`, defaultScope };
  const [section, ...others] = [config[place.path]].flat();
  if (!isRecord(section)) {
    throw new ConfigError(place, 'is missing. Choose another --split.');
  }
  if (others.length > 0) {
    printNotice(`${place.path} is a list. These samples are from its first loader.`);
  }

  // A sample depends only on its position in the run, so these are the ones that training gets.
  const oneByOne = { ...section, batch_size: 1, num_workers: 0 };
  return createDataLoader(oneByOne, { ...place, registry, seed: seed ?? randomness.seed });
}

function pictureNames(samples: readonly DataSample[], source: string): string[] {
  const isPicture = (array?: PixelArray): boolean =>
    array?.shape.length === 3 && array.shape[2] <= 4;
  const names = [...new Set([...FIRST_COLUMNS, ...Object.keys(samples[0].arrays)])];
  const drawable = names.filter((name) => samples.every(({ arrays }) => isPicture(arrays[name])));
  if (drawable.length === 0) {
    throw new LimpidError(
      `${source}: the pipeline gives no image. Start it with LoadImageFromFile.`,
    );
  }
  return drawable;
}
