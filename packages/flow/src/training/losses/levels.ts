import { didYouMean, LimpidError } from '@limpid/fileio/base';
import { add, div, mul, type Tensor, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import type { Pyramid } from '../../networks/flow-network.js';

export const levelOptions = {
  weights: z
    .record(z.string(), z.number().nonnegative())
    .refine((weights) => Object.keys(weights).length > 0, 'give at least one level a weight.')
    .default({ level6: 0.32, level5: 0.08, level4: 0.02, level3: 0.01, level2: 0.005 }),
  /** `sum` adds over the pixels, and averages over the batch. */
  reduction: z.enum(['sum', 'mean']).default('sum'),
};

/**
 * The weighted sum of the levels' losses. MMFlow divides it by the number of predictions at
 * whichever level `weights` lists last, and its learning rates were tuned for that.
 */
export function weighLevels(
  pyramid: Pyramid,
  weights: Readonly<Record<string, number>>,
  lossOf: (predictions: readonly Tensor4D[]) => Tensor,
): Tensor {
  const levels = Object.keys(weights);
  const absent = levels.find((level) => !Object.hasOwn(pyramid, level));
  if (absent !== undefined) {
    const predicted = Object.keys(pyramid);
    const slip = /^level\d$/.test(absent) ? '' : didYouMean(absent, predicted);
    throw new LimpidError(
      `the loss has a weight for "${absent}", but the network predicts only ${predicted.join(', ')}.${slip}`,
    );
  }

  const terms = levels.map((level) => mul(lossOf(pyramid[level]), weights[level]));
  return div(addAll(terms), pyramid[levels[levels.length - 1]].length);
}

export function addAll(terms: readonly Tensor[]): Tensor {
  return terms.reduce((a, b) => add(a, b));
}
