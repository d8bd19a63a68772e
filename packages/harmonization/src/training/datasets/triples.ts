// What the layouts share: a list file names composites, and each has a mask and a real picture.
import { posix } from 'node:path';

import type { DataSample, PixelArray } from '@limpid/core/contracts';
import { allocateLike, toPixelArray, toRgb } from '@limpid/core/pixels';
import { type BuildContext, componentConfig } from '@limpid/core/registry';
import {
  backendArguments,
  buildPipeline,
  type Dataset,
  indexSelection,
  selectIndices,
  underRoot,
} from '@limpid/engine/data';
import { LimpidError, listSome } from '@limpid/fileio/base';
import { exists, readStoredImage, readText } from '@limpid/fileio/storage';
import { z } from 'zod';

const FILES_AT_ONCE = 64;

/** Paths from the dataset's root. */
export interface Triple {
  readonly composite: string;
  readonly mask: string;
  readonly real: string;
  readonly subset?: string;
}

export const layoutOptions = z.strictObject({
  dataRoot: z.string(),
  annFile: z.string(),
  name: z.string().optional(),
  indices: indexSelection,
  pipeline: z.array(componentConfig).default([]),
  backendArgs: backendArguments,
});

export type LayoutOptions = z.output<typeof layoutOptions>;

export interface Line {
  /** Trimmed, and with slashes for backslashes. */
  readonly text: string;
  /** The file and the line's number, for errors. */
  readonly place: string;
}

/** The lines of the list that are not blank. */
export async function readList({ dataRoot, annFile, backendArgs }: LayoutOptions): Promise<Line[]> {
  const uri = underRoot(dataRoot, annFile);
  if (!(await exists(uri, backendArgs))) {
    throw new LimpidError(`there is no list ${uri}. Check data_root and ann_file.`);
  }

  const lines = (await readText(uri, backendArgs))
    .split(/\r\n?|\n/)
    .map((line, index) => ({
      text: line.trim().replaceAll('\\', '/'),
      place: `${uri}, line ${index + 1}`,
    }))
    .filter(({ text }) => text !== '');
  if (lines.length === 0) {
    throw new LimpidError(`${uri} lists nothing.`);
  }
  return lines;
}

export function datasetOf(
  name: string,
  all: readonly Triple[],
  options: LayoutOptions,
  context: BuildContext,
): Dataset {
  const pipeline = buildPipeline(options.pipeline, context);
  const triples = selectIndices(all, options.indices);
  return {
    length: triples.length,
    name: options.name ?? name,
    verify: () => checkFiles(triples, options),
    sample: async (index, random) => pipeline(await load(triples[index], options), random),
  };
}

async function checkFiles(triples: readonly Triple[], options: LayoutOptions): Promise<void> {
  const { dataRoot, backendArgs } = options;
  const paths = [
    ...new Set(triples.flatMap(({ composite, mask, real }) => [composite, mask, real])),
  ];
  const missing: string[] = [];

  for (let start = 0; start < paths.length; start += FILES_AT_ONCE) {
    const some = paths.slice(start, start + FILES_AT_ONCE);
    const found = await Promise.all(
      some.map((path) => exists(underRoot(dataRoot, path), backendArgs)),
    );
    missing.push(...some.filter((_, index) => !found[index]));
  }
  if (missing.length > 0) {
    throw new LimpidError(
      `${dataRoot} lacks ${missing.length} of the ${paths.length} files that ${options.annFile} calls for: ${listSome(missing)}`,
    );
  }
}

async function load(triple: Triple, { dataRoot, backendArgs }: LayoutOptions): Promise<DataSample> {
  const uris = [triple.composite, triple.mask, triple.real].map((path) =>
    underRoot(dataRoot, path),
  );
  const images = await Promise.all(uris.map((uri) => readStoredImage(uri, backendArgs)));
  const sizes = images.map(({ width, height }) => `${width}×${height}`);
  const odd = sizes.findIndex((size) => size !== sizes[0]);
  if (odd >= 0) {
    throw new LimpidError(`${uris[odd]} is ${sizes[odd]}, but ${uris[0]} is ${sizes[0]}.`);
  }

  const [img, mask, gt] = images.map(toPixelArray);
  const key = triple.composite.slice(0, -posix.extname(triple.composite).length);
  return {
    arrays: { img: toRgb(img), mask: levelsOf(mask), gt: toRgb(gt) },
    meta: { key, img_path: uris[0], gt_path: uris[2], subset: triple.subset },
  };
}

/** The authors take the first channel that OpenCV gives, which is blue. */
function levelsOf({ shape, data }: PixelArray): PixelArray {
  const [height, width, channels] = shape;
  const channel = channels < 3 ? 0 : 2;
  const levels = allocateLike(data, height * width);
  for (let pixel = 0; pixel < levels.length; pixel++) {
    levels[pixel] = data[pixel * channels + channel];
  }
  return { shape: [height, width, 1], data: levels };
}
