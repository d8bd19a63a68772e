import { arrayOf } from '@limpid/core/contracts';
import { defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { z } from 'zod';

import { keyList } from './pipeline.js';

/** The arrays that `PackInputs` keeps without being asked. */
const USUAL_ARRAYS = ['img', 'gt', 'mask', 'ref', 'gt_unsharp'];

export const setValues = defineComponent({
  kind: 'transform',
  scope: 'mmagic',
  name: 'SetValues',
  options: z.strictObject({ dictionary: z.record(z.string(), z.unknown()) }),
  create:
    ({ dictionary }) =>
    ({ arrays, meta }) => ({ arrays, meta: { ...meta, ...dictionary } }),
});

export const copyValues = defineComponent({
  kind: 'transform',
  scope: 'mmagic',
  name: 'CopyValues',
  options: z
    .strictObject({ srcKeys: keyList, dstKeys: keyList })
    .refine(
      ({ srcKeys, dstKeys }) => srcKeys.length === dstKeys.length,
      'src_keys and dst_keys must be equally long',
    ),

  create:
    ({ srcKeys, dstKeys }) =>
    (sample) => {
      const arrays = { ...sample.arrays };
      const meta: Record<string, unknown> = { ...sample.meta };

      for (const [index, from] of srcKeys.entries()) {
        const to = dstKeys[index];
        if (Object.hasOwn(meta, from)) {
          meta[to] = meta[from];
        } else {
          arrays[to] = arrayOf(sample, from);
          meta[`${to}_channel_order`] = meta[`${from}_channel_order`];
        }
      }
      return { arrays, meta };
    },
});

/** Drops the arrays that were only steps on the way. All metadata is kept, as it is small. */
export const packInputs = defineComponent({
  kind: 'transform',
  scope: 'mmagic',
  name: 'PackInputs',
  aliases: ['PackEditInputs'],
  options: z.strictObject({
    keys: keyList.optional(),
    dataKeys: z.array(z.string()).default([]),
    metaKeys: z.array(z.string()).default([]),
  }),

  create({ keys = [], dataKeys, metaKeys }) {
    const kept = new Set([...USUAL_ARRAYS, ...keys, ...dataKeys, ...metaKeys]);

    return ({ arrays, meta }) => {
      const packed = Object.entries(arrays).filter(([key]) => kept.has(key));
      if (packed.length === 0) {
        throw new LimpidError(
          'there is no image to pack. Start the pipeline with LoadImageFromFile.',
        );
      }
      return { arrays: Object.fromEntries(packed), meta };
    };
  },
});
