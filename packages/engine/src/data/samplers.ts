import { defineComponent } from '@limpid/core/registry';
import { z } from 'zod';

/** How a loader walks through its dataset. */
export interface Sampler {
  /** Whether each epoch has its own random order. */
  readonly shuffle: boolean;
  /** Whether batches run on from one epoch into the next, so that all of them are full. */
  readonly endless: boolean;
  /** Fixes the order, whatever the run's seed. */
  readonly seed?: number | undefined;
}

declare module '@limpid/core/registry' {
  interface ComponentKinds {
    sampler: Sampler;
  }
}

const order = {
  shuffle: z.boolean().default(true),
  seed: z.int().nonnegative().optional(),
};

export const defaultSampler = defineComponent({
  kind: 'sampler',
  scope: 'mmengine',
  name: 'DefaultSampler',
  // Rounding up evens out the shares of several ranks. One process has nothing to even out.
  options: z.strictObject({ ...order, roundUp: z.boolean().default(true) }),
  create: ({ shuffle, seed }) => ({ shuffle, seed, endless: false }),
});

export const infiniteSampler = defineComponent({
  kind: 'sampler',
  scope: 'mmengine',
  name: 'InfiniteSampler',
  options: z.strictObject(order),
  create: (options) => ({ ...options, endless: true }),
});
