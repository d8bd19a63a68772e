import { arrayOf, type DataSample, type PixelArray } from '@limpid/core/contracts';
import { allocateLike, crop, type Region } from '@limpid/core/pixels';
import { type Component, defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import type { Random } from '@limpid/ops/random';
import { z } from 'zod';

import { keyList, mapArrays } from './pipeline.js';

type Sides = readonly [height: number, width: number];

const cropSize = z.tuple([z.int().positive(), z.int().positive()]);

/** Cuts each image at a place of its own. An image smaller than the crop is kept, or padded. */
export const cropEach = defineComponent({
  kind: 'transform',
  scope: 'mmagic',
  name: 'Crop',
  options: z.strictObject({
    keys: keyList,
    cropSize,
    randomCrop: z.boolean().default(true),
    isPadZeros: z.boolean().default(false),
  }),

  create:
    ({ keys, cropSize, randomCrop, isPadZeros }) =>
    (given, random) => {
      const sample = isPadZeros ? mapArrays(given, keys, (each) => padded(each, cropSize)) : given;
      return cutEach(sample, keys, (sides) =>
        regionIn(sides, cropSize, randomCrop ? random : undefined),
      );
    },
});

/** Cuts all its images at one place: `crop_pos`, as [x, y], or else a random one. */
export const fixedCrop = defineComponent({
  kind: 'transform',
  scope: 'mmagic',
  name: 'FixedCrop',
  options: z.strictObject({
    keys: keyList,
    cropSize,
    cropPos: z.tuple([z.int().nonnegative(), z.int().nonnegative()]).optional(),
  }),

  create:
    ({ keys, cropSize, cropPos }) =>
    (sample, random) => {
      const sizes = keys.map((key) => sidesOf(arrayOf(sample, key)));
      const [height, width] = sizes[0];
      const odd = sizes.findIndex((sides) => sides.join() !== sizes[0].join());
      if (odd >= 0) {
        const [otherHeight, otherWidth] = sizes[odd];
        throw new LimpidError(
          `its images need one size, but "${keys[0]}" is ${width}×${height} and "${keys[odd]}" is ${otherWidth}×${otherHeight}. Resize them first.`,
        );
      }

      const [left, top] = cropPos ?? [0, 0];
      if (left >= width || top >= height) {
        throw new LimpidError(`crop_pos (${left}, ${top}) is outside ${width}×${height} pixels.`);
      }
      const region = cropPos
        ? { ...regionIn([height - top, width - left], cropSize), top, left }
        : regionIn([height, width], cropSize, random);
      return cutEach(sample, keys, () => region);
    },
});

export const centerCropLongEdge = squareCrop('CenterCropLongEdge', false);
export const randomCropLongEdge = squareCrop('RandomCropLongEdge', true);

/** Cuts the largest square from each image. */
function squareCrop(name: string, isRandom: boolean): Component {
  return defineComponent({
    kind: 'transform',
    scope: 'mmagic',
    name,
    options: z.strictObject({ keys: keyList.default(['img']) }),
    create:
      ({ keys }) =>
      (sample, random) =>
        cutEach(sample, keys, (sides) => {
          const side = Math.min(...sides);
          return regionIn(sides, [side, side], isRandom ? random : undefined);
        }),
  });
}

/** The frames of a clip share a region. */
function cutEach(
  sample: DataSample,
  keys: readonly string[],
  regionFor: (sides: Sides) => Region,
): DataSample {
  return keys.reduce((partly, key) => {
    const region = regionFor(sidesOf(arrayOf(sample, key)));
    return mapArrays(partly, [key], (frame) => crop(frame, region));
  }, sample);
}

/** In the middle, unless `random` places it. */
function regionIn(sides: Sides, wanted: Sides, random?: Random): Region {
  const [height, width] = sides.map((side, axis) => Math.min(side, wanted[axis]));
  const [top, left] = [sides[0] - height, sides[1] - width].map(
    (slack) => random?.integer(0, slack) ?? Math.floor(slack / 2),
  );
  return { top, left, height, width };
}

function sidesOf({ shape }: PixelArray): Sides {
  const [height, width] = shape.slice(-3);
  return [height, width];
}

/** Adds what a side lacks to both its ends, so that a crop can put the image anywhere. */
function padded({ shape, data }: PixelArray, least: Sides): PixelArray {
  const [height, width, channels] = shape;
  const [top, left] = least.map((side, axis) => Math.max(0, side - shape[axis]));
  const [fullHeight, fullWidth] = [height + 2 * top, width + 2 * left];
  const full = allocateLike(data, fullHeight * fullWidth * channels);

  for (let y = 0; y < height; y++) {
    const row = data.subarray(y * width * channels, (y + 1) * width * channels);
    full.set(row, ((y + top) * fullWidth + left) * channels);
  }
  return { shape: [fullHeight, fullWidth, channels], data: full };
}
