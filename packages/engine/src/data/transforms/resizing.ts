import { arrayOf } from '@limpid/core/contracts';
import { mapFrames, resize, RESIZE_FILTERS } from '@limpid/core/pixels';
import { defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { checkAllocatable, type Size } from '@limpid/fileio/image';
import { z } from 'zod';

import { keyList } from './pipeline.js';

/** With `keep_ratio`, it stands for a long side of any length. */
const ANY_LENGTH = -1;

const side = z.union([z.int().positive(), z.literal(ANY_LENGTH)]);

const options = z
  .strictObject({
    keys: keyList.default(['img']),
    /** A factor, or [width, height]. With `keep_ratio` the two are the limits of either side. */
    scale: z.union([z.number().positive(), z.tuple([side, side])]).optional(),
    keepRatio: z.boolean().default(false),
    /** In place of `scale`: each side shrinks to a multiple of this, of at most `max_size`. */
    sizeFactor: z.int().positive().optional(),
    maxSize: z.int().positive().optional(),
    interpolation: z.enum([...RESIZE_FILTERS, 'box']).default('bilinear'),
    backend: z.enum(['cv2', 'pillow']).default('cv2'),
    outputKeys: keyList.optional(),
  })
  .refine(
    ({ scale, sizeFactor }) => (scale === undefined) !== (sizeFactor === undefined),
    'it needs either scale or size_factor',
  )
  .refine(
    ({ sizeFactor, maxSize, keepRatio }) => (sizeFactor ? !keepRatio : maxSize === undefined),
    'max_size goes with size_factor, and keep_ratio with scale',
  )
  .refine(
    ({ scale, keepRatio }) =>
      !Array.isArray(scale) || (Math.max(...scale) > 0 && (keepRatio || Math.min(...scale) > 0)),
    'one side of scale may be -1, and only with keep_ratio',
  )
  .refine(
    ({ keys, outputKeys = keys }) => keys.length === outputKeys.length,
    'keys and output_keys must be equally long',
  );

export const resizeImages = defineComponent({
  kind: 'transform',
  scope: 'mmagic',
  name: 'Resize',
  options,

  create(given) {
    const { keys, outputKeys = keys, interpolation } = given;
    const filter = interpolation === 'box' ? 'area' : interpolation;
    const like = given.backend === 'cv2' ? 'opencv' : 'pillow';

    return (sample) => {
      const [arrays, meta] = [{ ...sample.arrays }, { ...sample.meta }];
      for (const [index, key] of keys.entries()) {
        arrays[outputKeys[index]] = mapFrames(arrayOf(sample, key), (frame) => {
          const [height, width] = frame.shape;
          return resize(frame, targetSize({ width, height }, given), { filter, like });
        });
        meta[`${outputKeys[index]}_channel_order`] = sample.meta[`${key}_channel_order`];
      }
      return { arrays, meta };
    };
  },
});

function targetSize({ width, height }: Size, given: z.output<typeof options>): Size {
  const [newWidth, newHeight] = scaledSides([width, height], given);
  if (newWidth < 1 || newHeight < 1) {
    throw new LimpidError(`an image of ${width}×${height} would become ${newWidth}×${newHeight}.`);
  }
  const size = { width: newWidth, height: newHeight };
  checkAllocatable(size, 4, 16);
  return size;
}

function scaledSides(sides: number[], given: z.output<typeof options>): number[] {
  const { scale, keepRatio, sizeFactor = 1, maxSize = Infinity } = given;
  const times = (factor: number): number[] => sides.map((each) => Math.round(each * factor));

  if (scale === undefined) {
    return sides.map((each) => Math.floor(Math.min(each, maxSize) / sizeFactor) * sizeFactor);
  }
  if (typeof scale === 'number') {
    return times(scale);
  }
  if (!keepRatio) {
    return scale;
  }
  const limits = scale.map((each) => (each === ANY_LENGTH ? Infinity : each));
  return times(
    Math.min(Math.max(...limits) / Math.max(...sides), Math.min(...limits) / Math.min(...sides)),
  );
}
