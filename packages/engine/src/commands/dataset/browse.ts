import {
  formatTable,
  type JsonFlag,
  printNotice,
  printResult,
  type TaskPackage,
} from '@limpid/core/command-kit';
import type { DataSample, PixelArray } from '@limpid/core/contracts';
import { imageGrid } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';
import { exists } from '@limpid/fileio/storage';

import { buildPainter, createDataLoader, type DataLoader } from '../../data/index.js';
import { type ConfiguredLoaders, type LoaderFlags, readLoaders } from './configured-loaders.js';

export interface BrowseFlags extends JsonFlag, LoaderFlags {
  readonly output: string;
  readonly count: number;
  readonly overwrite?: boolean;
}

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

  const loaders = await readLoaders(file, tasks, flags);
  const loader = await openLoader(loaders);
  loader.notes.forEach((note) => printNotice(note));
  const samples: DataSample[] = [];
  for await (const batch of loader.batches(
    0,
    loader.endless ? count : Math.min(count, loader.size),
  )) {
    samples.push(...batch);
  }

  const paint = buildPainter(loaders.context.registry);
  const painted = samples.map((sample) => paint(sample) ?? sample.arrays);
  const columns = pictureNames(painted, file);
  const pictures = painted.flatMap((arrays) => columns.map((name) => arrays[name]));
  await imageGrid(pictures, columns.length).save(output);

  const rows = samples.map(({ arrays, meta }) => ({
    key: meta.key ?? String(meta.sample_idx),
    shapes: Object.fromEntries(columns.map((name) => [name, arrays[name].shape])),
  }));
  const cells = rows.map(({ key, shapes }) => [key, ...columns.map((n) => shapes[n].join('×'))]);
  const table = formatTable([['sample', ...columns], ...cells]);
  printResult(flags, { output, samples: rows }, `${table}\nDrawn in ${output}.`);
}

function openLoader({ sections, context }: ConfiguredLoaders): Promise<DataLoader> {
  if (sections.length > 1) {
    printNotice(`${context.path} is a list. These samples are from its first loader.`);
  }
  // A sample depends only on its position in the run, so these are the ones that training gets.
  return createDataLoader({ ...sections[0], batch_size: 1, num_workers: 0 }, context);
}

function pictureNames(samples: readonly DataSample['arrays'][], source: string): string[] {
  const isPicture = (array?: PixelArray): boolean =>
    array?.shape.length === 3 && array.shape[2] <= 4;
  const names = [...new Set([...FIRST_COLUMNS, ...Object.keys(samples[0])])];
  const drawable = names.filter((name) => samples.every((arrays) => isPicture(arrays[name])));
  if (drawable.length === 0) {
    throw new LimpidError(
      `${source}: the pipeline gives no image. Start it with LoadImageFromFile.`,
    );
  }
  return drawable;
}
