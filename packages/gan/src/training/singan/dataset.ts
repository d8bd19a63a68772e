import { parse } from 'node:path';

import type { PixelArray } from '@limpid/core/contracts';
import { resize, toPixelArray, toRgb } from '@limpid/core/pixels';
import { type ComponentConfig, componentConfig, defineComponent } from '@limpid/core/registry';
import { buildPipeline, type Dataset } from '@limpid/engine/data';
import { LimpidError } from '@limpid/fileio/base';
import type { Size } from '@limpid/fileio/image';
import { readStoredImage } from '@limpid/fileio/storage';
import { z } from 'zod';

const MOST_SCALES = 64;

const options = z
  .strictObject({
    /** The image's file. */
    dataRoot: z.string(),
    /** The shorter side of the coarsest size. */
    minSize: z.int().positive(),
    /** The most that the longer side of the finest may be. */
    maxSize: z.int().positive(),
    /** About how much smaller each size is than the next. It decides how many there are. */
    scaleFactorInit: z.number().gt(0).lt(1).default(0.75),
    /** Not in MMagic. The number of the finest size, in place of what the factor gives. */
    numScales: z.int().positive().max(MOST_SCALES).optional(),
    /** The length of an epoch. Every sample is the same. */
    numSamples: z.union([z.literal(-1), z.int().positive()]).default(-1),
    pipeline: z.array(componentConfig).default([]),
  })
  .refine(({ minSize, maxSize }) => minSize < maxSize, 'min_size must be less than max_size');

type Options = z.output<typeof options>;

/** The name of the array that holds the image at one stage's size. */
export function levelKey(stage: number | ''): string {
  return `real_scale${stage}`;
}

/** One image at several sizes, from `real_scale0`, the coarsest. */
export const sinGanDataset = defineComponent({
  kind: 'dataset',
  scope: 'mmagic',
  name: 'SinGANDataset',
  options,

  async create(given, context): Promise<Dataset> {
    const { dataRoot: path, numSamples } = given;
    const levels = pyramidOf(toRgb(toPixelArray(await readStoredImage(path))), given);
    const arrays = Object.fromEntries(levels.map((level, stage) => [levelKey(stage), level]));
    const steps = given.pipeline.map((step) => packing(step, Object.keys(arrays)));
    const pipeline = buildPipeline(steps, context);

    const meta = { key: parse(path).name, gt_path: path };
    const sizes = levels.map(({ shape: [height, width] }) => `${width}×${height}`);
    return {
      length: Math.max(1, numSamples),
      notes: [`${path} is learned at ${sizes.length} sizes: ${sizes.join(', ')}.`],
      sample: async (_, random) => pipeline({ arrays, meta }, random),
    };
  },
});

/** MMagic's configs list every size for `PackInputs` but the finest, which the last stage needs. */
function packing(step: ComponentConfig, keys: readonly string[]): ComponentConfig {
  return /Pack(?:Edit)?Inputs$/.test(step.type)
    ? { ...step, keys: [step.keys ?? [], keys].flat() }
    : step;
}

function pyramidOf(image: PixelArray, given: Options): PixelArray[] {
  const { dataRoot, minSize, maxSize, scaleFactorInit } = given;
  const sides = image.shape.slice(0, 2);
  const fit = Math.min(1, maxSize / Math.max(...sides));
  const finest = resize(image, scaled(image, fit), { like: 'pillow' });
  const [height, width] = finest.shape;
  const shrinkage = minSize / Math.min(height, width);
  if (shrinkage >= 1) {
    throw new LimpidError(
      `${dataRoot} is ${width}×${height} at its finest, which leaves nothing above min_size ${minSize}. Lower min_size, or use a larger image and max_size.`,
    );
  }

  const stepsTo = (factor: number): number =>
    Math.ceil(Math.log(factor) / Math.log(scaleFactorInit));
  const last = given.numScales ?? stepsTo(minSize / Math.min(...sides)) + 1 - stepsTo(fit);
  if (last > MOST_SCALES) {
    throw new LimpidError(`${last + 1} sizes are too many. Lower scale_factor_init.`);
  }
  return Array.from({ length: last + 1 }, (_, stage) =>
    resize(finest, scaled(finest, shrinkage ** (1 - stage / last))),
  );
}

function scaled({ shape }: PixelArray, factor: number): Size {
  const [height, width] = shape.map((side) => Math.max(1, Math.round(side * factor)));
  return { height, width };
}
