/** The last step of MMFlow's pipelines. All metadata is kept, as it is small. */
import { defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { z } from 'zod';

/** MMFlow has a name for both frames, and a second one for forward annotations. */
const ARRAYS: Readonly<Record<string, readonly string[]>> = {
  imgs: ['img1', 'img2'],
  flow_fw_gt: ['flow_gt'],
  occ_fw_gt: ['occ_gt'],
};

/** Flow is never parted from its mask, or its unknown vectors would count as zero motion. */
const MASKS: Readonly<Record<string, string>> = { flow_gt: 'valid', flow_bw_gt: 'valid_bw' };

const names = z.array(z.string());

/** Keeps the arrays that it names. That is how a config chooses what the loss sees. */
export const collect = defineComponent({
  kind: 'transform',
  scope: 'mmflow',
  name: 'Collect',
  options: z.strictObject({ keys: names.min(1), metaKeys: names.default([]) }),

  create({ keys, metaKeys }) {
    const arraysOf = (given: string[]): string[] => given.flatMap((key) => ARRAYS[key] ?? key);
    const required = arraysOf(keys);
    const kept = new Set(arraysOf([...keys, ...metaKeys]).flatMap((key) => [key, MASKS[key]]));

    return ({ arrays, meta }) => {
      const missing = required.find((key) => !(key in arrays));
      if (missing !== undefined) {
        const held = Object.keys(arrays).join(', ') || 'none';
        throw new LimpidError(`the sample has no array "${missing}" (it has ${held})`);
      }
      const collected = Object.entries(arrays).filter(([key]) => kept.has(key));
      return { arrays: Object.fromEntries(collected), meta };
    };
  },
});

/** MMFlow 1.x packs every frame and annotation, which is what a sample is already. */
export const packFlowInputs = defineComponent({
  kind: 'transform',
  scope: 'mmflow',
  name: 'PackFlowInputs',
  options: z.strictObject({ metaKeys: names.optional() }),
  create: () => (sample) => sample,
});
