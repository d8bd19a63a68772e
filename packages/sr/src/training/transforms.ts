import { arrayOf, type DataSample } from '@limpid/core/contracts';
import { cropToMultiple, imresize } from '@limpid/core/pixels';
import { defineComponent } from '@limpid/core/registry';
import { keyList, mapArrays } from '@limpid/engine/data';
import { LimpidError } from '@limpid/fileio/base';
import { z } from 'zod';

import { cropPair } from './paired-crop.js';

const side = z.int().positive();

export const pairedRandomCrop = defineComponent({
  kind: 'transform',
  scope: 'mmagic',
  name: 'PairedRandomCrop',
  options: z.strictObject({
    gtPatchSize: side,
    lqKey: z.string().default('img'),
    gtKey: z.string().default('gt'),
  }),

  create:
    ({ gtPatchSize, lqKey, gtKey }) =>
    (sample, random) => {
      const whole = { img: arrayOf(sample, lqKey), gt: arrayOf(sample, gtKey) };
      const { img, gt } = cropPair(whole, { scale: scaleOf(sample), gtSize: gtPatchSize }, random);
      return { arrays: { ...sample.arrays, [lqKey]: img, [gtKey]: gt }, meta: sample.meta };
    },
});

export const modCrop = defineComponent({
  kind: 'transform',
  scope: 'mmagic',
  name: 'ModCrop',
  options: z.strictObject({ key: z.string().default('gt') }),

  create:
    ({ key }) =>
    (sample) =>
      mapArrays(sample, [key], (pixels) => cropToMultiple(pixels, scaleOf(sample))),
});

export const matlabLikeResize = defineComponent({
  kind: 'transform',
  scope: 'mmagic',
  name: 'MATLABLikeResize',
  options: z
    .strictObject({
      keys: keyList,
      scale: z.number().positive().optional(),
      outputShape: z.tuple([side, side], side).optional(),
      kernel: z.literal('bicubic').optional(),
      kernelWidth: z.literal(4).optional(),
    })
    .refine(
      ({ scale, outputShape }) => !scale !== !outputShape,
      'give either scale or output_shape',
    ),

  create:
    ({ keys, scale, outputShape = [] }) =>
    (sample) =>
      mapArrays(sample, keys, (pixels) => {
        const [vertical, horizontal] = outputShape.map(
          (length, axis) => length / pixels.shape[axis],
        );
        return imresize(pixels, scale ?? [vertical, horizontal]);
      }),
});

function scaleOf({ meta: { scale } }: DataSample): number {
  if (scale === undefined || !Number.isInteger(scale) || scale < 1) {
    throw new LimpidError(
      'it needs a whole scale. Put { type: SetValues, dictionary: { scale: 4 } } before it.',
    );
  }
  return scale;
}
