import { arrayOf, type DataSample, type PixelArray, whiteLevel } from '@limpid/core/contracts';
import { crop, orient, type Region, resize } from '@limpid/core/pixels';
import { defineComponent } from '@limpid/core/registry';
import { mapArrays, type Transform } from '@limpid/engine/data';
import type { Size } from '@limpid/fileio/image';
import type { Random } from '@limpid/ops/random';
import { z } from 'zod';

export const TRIPLE = ['img', 'mask', 'gt'];

const AREAS = [0.5, 1] as const;
const WIDEST = 4 / 3;
const TRIES_TO_FIT = 10;
const TRIES_TO_KEEP = 19;
/** A crop must keep this much of the foreground's share of the picture, and of the background's. */
const LEAST_KEPT = 0.2;

export const side = z.int().positive().max(16_384);

export const resizeComposite = defineComponent({
  kind: 'transform',
  scope: 'limpid',
  name: 'ResizeComposite',
  options: z.strictObject({ size: side }),
  create:
    ({ size }): Transform =>
    (sample) =>
      resizeTriple(sample, size),
});

export const randomResizedComposite = defineComponent({
  kind: 'transform',
  scope: 'limpid',
  name: 'RandomResizedComposite',
  options: z.strictObject({ size: side }),
  create:
    ({ size }): Transform =>
    (sample, random) =>
      augment(sample, size, random),
});

/** A random crop that keeps some foreground and some background, made square and perhaps mirrored. */
export function augment(sample: DataSample, size: number, random: Random): DataSample {
  const mask = arrayOf(sample, 'mask');
  const before = shareOf(mask);

  for (let tries = 0; tries < TRIES_TO_KEEP; tries++) {
    const region = drawRegion(sizeOf(mask), random);
    const after = shareOf(mask, region);
    if (after >= LEAST_KEPT * before && 1 - after >= LEAST_KEPT * (1 - before)) {
      const flipHorizontal = random.chance(0.5);
      const cut = mapArrays(sample, TRIPLE, (pixels) => crop(pixels, region));
      return mapArrays(resizeTriple(cut, size), TRIPLE, (pixels) =>
        orient(pixels, { flipHorizontal }),
      );
    }
  }
  return resizeTriple(sample, size);
}

export function sizeOf({ shape: [height, width] }: PixelArray): Size {
  return { height, width };
}

/** How much of a region is foreground, from 0 to 1. */
export function shareOf(
  mask: PixelArray,
  { top, left, height, width }: Region = { top: 0, left: 0, ...sizeOf(mask) },
): number {
  let total = 0;
  for (let row = top; row < top + height; row++) {
    const start = row * mask.shape[1] + left;
    for (let i = start; i < start + width; i++) {
      total += mask.data[i];
    }
  }
  return total / (height * width * whiteLevel(mask.data));
}

function resizeTriple(sample: DataSample, size: number): DataSample {
  return mapArrays(sample, TRIPLE, (pixels) => resize(pixels, { height: size, width: size }));
}

/** Where no drawn region fits, as in a panorama, it is the largest allowed one in the middle. */
function drawRegion(whole: Size, random: Random): Region {
  for (let tries = 0; tries < TRIES_TO_FIT; tries++) {
    const area = whole.height * whole.width * random.uniform(...AREAS);
    const aspect = WIDEST ** random.uniform(-1, 1);
    const [height, width] = [area / aspect, area * aspect].map((x) => Math.round(Math.sqrt(x)));
    if (height <= whole.height && width <= whole.width) {
      const top = random.integer(0, whole.height - height);
      return { top, left: random.integer(0, whole.width - width), height, width };
    }
  }

  const height = Math.min(whole.height, Math.round(whole.width * WIDEST));
  const width = Math.min(whole.width, Math.round(whole.height * WIDEST));
  return { top: (whole.height - height) >> 1, left: (whole.width - width) >> 1, height, width };
}
