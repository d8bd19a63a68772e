import { isMainThread } from 'node:worker_threads';

import { defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { z } from 'zod';

const FAULTS = {
  user: () => Promise.reject(new LimpidError('5.png is broken')),
  bug: () => Promise.reject(new TypeError('x is not a function')),
  exit: () => process.exit(3),
};

/** A dataset as a user's own module would define it. Its one pixel is its index plus `from`. */
export const components = [
  defineComponent({
    kind: 'dataset',
    scope: 'test',
    name: 'Counting',
    options: z.strictObject({
      length: z.int(),
      from: z.int().default(0),
      fault: z.enum(Object.keys(FAULTS)).optional(),
      grows: z.boolean().default(false),
    }),
    create: async ({ length, from, fault, grows }) => ({
      length: grows && !isMainThread ? length + 1 : length,
      async sample(index, random) {
        if (fault && index === 5) {
          await FAULTS[fault]();
        }
        const img = { shape: [1, 1, 1], data: Uint8Array.of(from + index) };
        return { arrays: { img }, meta: { draw: random.uniform() } };
      },
    }),
  }),
];
