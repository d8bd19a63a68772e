import { defineComponent } from '@limpid/core/registry';
import { Random } from '@limpid/ops/random';
import { z } from 'zod';

import type { Dataset } from './dataset.js';

/** The index in the dataset of the sample at each position of a run. */
type Order = (position: number) => number;

/** How a loader walks through its dataset. */
export interface Sampler {
  /** Whether each epoch has its own random order. */
  readonly shuffle: boolean;
  /** Whether batches run on from one epoch into the next, so that all of them are full. */
  readonly endless: boolean;
  /** Fixes the order, whatever the run's seed. */
  readonly seed?: number | undefined;

  /** Takes the place of the walk through whole epochs. It must depend on its arguments alone. */
  order?(dataset: Dataset, seed: number): Order;
}

/** Walks through `size` samples again and again. With a `key`, each epoch has its own random order. */
export function epochOrder(size: number, key?: readonly (number | string)[]): Order {
  let latest: { epoch: number; order: Uint32Array } | undefined;

  return (position) => {
    if (!key) {
      return position % size;
    }
    const epoch = Math.floor(position / size);
    if (latest?.epoch !== epoch) {
      latest = { epoch, order: new Random(...key, epoch).permutation(size) };
    }
    return latest.order[position % size];
  };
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
