import { orient } from '@limpid/core/pixels';
import { defineComponent } from '@limpid/core/registry';
import { z } from 'zod';

import { keyList, mapArrays } from './pipeline.js';

const evenOdds = z.number().min(0).max(1).default(0.5);

export const flip = defineComponent({
  kind: 'transform',
  scope: 'mmagic',
  name: 'Flip',
  options: z.strictObject({
    keys: keyList,
    flipRatio: evenOdds,
    direction: z.enum(['horizontal', 'vertical']).default('horizontal'),
  }),

  create({ keys, flipRatio, direction }) {
    const orientation =
      direction === 'vertical' ? { flipVertical: true } : { flipHorizontal: true };
    return (sample, random) =>
      random.chance(flipRatio)
        ? mapArrays(sample, keys, (pixels) => orient(pixels, orientation))
        : sample;
  },
});

export const randomTranspose = defineComponent({
  kind: 'transform',
  scope: 'mmagic',
  name: 'RandomTransposeHW',
  options: z.strictObject({ keys: keyList, transposeRatio: evenOdds }),

  create:
    ({ keys, transposeRatio }) =>
    (sample, random) =>
      random.chance(transposeRatio)
        ? mapArrays(sample, keys, (pixels) => orient(pixels, { transpose: true }))
        : sample,
});
