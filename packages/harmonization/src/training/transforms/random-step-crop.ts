// The random step crop (RSC) of Chen et al., 2023. The decoder learns on a small crop of a large
// picture, with a matching crop for each coarser level, while the encoder sees the whole.
import { arrayOf, type DataSample, type PixelArray } from '@limpid/core/contracts';
import { allocateLike, crop, type Region, resize } from '@limpid/core/pixels';
import { defineComponent } from '@limpid/core/registry';
import { mapArrays, probability, type Transform } from '@limpid/engine/data';
import type { Size } from '@limpid/fileio/image';
import type { Random } from '@limpid/ops/random';
import { z } from 'zod';

import { cropOrigins } from '../../networks/lattice.js';
import { augment, shareOf, side, sizeOf, TRIPLE } from './resizing.js';

/** What follows `gt` and `mask` in the names of each level's arrays, from fine to coarse. */
export const LEVEL_SUFFIXES = ['', '_half', '_quarter'];

const COARSEST_STEP = 4;
/** A crop must have this much of the picture's share of foreground. */
const LEAST_KEPT = 0.8;
/** A foreground along the very edge may never meet that, so the search ends with its best crop. */
const MOST_TRIES = 200;

/** A sample's `meta.step_crop`. */
export interface StepCrop {
  /** Of the picture that was cut. */
  readonly size: Size;
  readonly origins: ReturnType<typeof cropOrigins>;
}

const options = z
  .strictObject({
    size: z.union([side.multipleOf(COARSEST_STEP), z.literal('original')]),
    cropSize: side.multipleOf(COARSEST_STEP).default(256),
    baseSize: side.default(256),
    /** The odds that a picture is reduced to the crop's size, and so is learnt whole. */
    wholeProb: probability.default(0.5),
  })
  .refine(
    ({ size, cropSize }) => size === 'original' || size >= cropSize,
    'size must be at least crop_size.',
  );

export const randomStepCrop = defineComponent({
  kind: 'transform',
  scope: 'limpid',
  name: 'RandomStepCrop',
  options,

  create:
    ({ size, cropSize, baseSize, wholeProb }): Transform =>
    (sample, random) => {
      const chosen = random.chance(wholeProb) ? cropSize : size;
      const whole =
        chosen === 'original'
          ? mapArrays(sample, TRIPLE, (pixels) => padToFit(pixels, cropSize))
          : augment(sample, chosen, random);
      return cutLevels(whole, cropSize, baseSize, random);
    },
});

function cutLevels(
  whole: DataSample,
  cropSize: number,
  baseSize: number,
  random: Random,
): DataSample {
  const [img, mask, gt] = TRIPLE.map((key) => arrayOf(whole, key));
  const size = sizeOf(img);
  const origins = drawOrigins(mask, cropSize, random);
  const base = { height: baseSize, width: baseSize };
  const arrays: Record<string, PixelArray> = {
    overview: resize(img, base),
    overview_mask: resize(mask, base),
    img: crop(img, squareAt(origins[0], cropSize)),
  };

  for (const [level, suffix] of LEVEL_SUFFIXES.entries()) {
    const reduced = { height: size.height >> level, width: size.width >> level };
    const region = squareAt(origins[level], cropSize >> level);
    arrays[`mask${suffix}`] = crop(resize(mask, reduced), region);
    arrays[`gt${suffix}`] = crop(resize(gt, reduced), region);
  }
  return { arrays, meta: { ...whole.meta, step_crop: { size, origins } satisfies StepCrop } };
}

function drawOrigins(mask: PixelArray, cropSize: number, random: Random): StepCrop['origins'] {
  const wanted = LEAST_KEPT * shareOf(mask);
  const draw = (): { origins: StepCrop['origins']; share: number } => {
    const origins = cropOrigins(sizeOf(mask), cropSize, [random.uniform(), random.uniform()]);
    return { origins, share: shareOf(mask, squareAt(origins[0], cropSize)) };
  };

  let best = draw();
  for (let tries = 1; tries < MOST_TRIES && best.share < wanted; tries++) {
    const next = draw();
    best = next.share > best.share ? next : best;
  }
  return best.origins;
}

function squareAt([top, left]: readonly number[], length: number): Region {
  return { top, left, height: length, width: length };
}

/** Repeats the last row and column until a crop fits and every level has whole pixels. */
function padToFit(pixels: PixelArray, least: number): PixelArray {
  const [height, width, channels] = pixels.shape;
  const [rows, columns] = [height, width].map((length) =>
    Math.max(least, COARSEST_STEP * Math.ceil(length / COARSEST_STEP)),
  );
  if (rows === height && columns === width) {
    return pixels;
  }

  const data = allocateLike(pixels.data, rows * columns * channels);
  for (let row = 0; row < rows; row++) {
    const from = Math.min(row, height - 1) * width * channels;
    const to = row * columns * channels;
    data.set(pixels.data.subarray(from, from + width * channels), to);
    for (let i = to + width * channels; i < to + columns * channels; i++) {
      data[i] = data[i - channels];
    }
  }
  return { shape: [rows, columns, channels], data };
}
