import { add, div, mean, mul, sum, type Tensor, tidy } from '@limpid/ops';

import { checkWeight } from './input-checks.js';

/** Makes the mean under an empty mask 0. BasicSR adds nothing, and gets NaN. */
export const LEAST_TOTAL_WEIGHT = 1e-12;

export const REDUCTIONS = ['mean', 'sum', 'none'] as const;

export interface ReductionOptions {
  reduction?: (typeof REDUCTIONS)[number];
  /** Of the penalties' shape, or with one channel. A mask is a weight of zeros and ones. */
  weight?: Tensor;
  /** Whether a weighted mean is taken in each sample, so that all samples count the same. */
  sampleWise?: boolean;
}

/** Weights and reduces a penalty for each value. A weighted mean divides by the total weight. */
export function reduceLoss(penalties: Tensor, options: ReductionOptions = {}): Tensor {
  const { reduction = 'mean', weight, sampleWise = false } = options;
  checkWeight(penalties, weight);

  return tidy(() => {
    if (reduction === 'mean') {
      const axes = sampleWise ? sampleAxes(penalties) : undefined;
      return mean(weight ? weightedMean(penalties, weight, axes) : penalties);
    }
    const weighted = weight ? mul(penalties, weight) : penalties;
    return reduction === 'sum' ? sum(weighted) : weighted;
  });
}

export function weightedMean(penalties: Tensor, weight: Tensor, axes?: number[]): Tensor {
  const totalWeight = mul(sum(weight, axes), penalties.size / weight.size);
  return div(sum(mul(penalties, weight), axes), add(totalWeight, LEAST_TOTAL_WEIGHT));
}

export function total(terms: readonly Tensor[]): Tensor {
  return terms.reduce((a, b) => add(a, b));
}

/** Every axis but the batch. */
export function sampleAxes({ shape }: Tensor): number[] {
  return [...shape.keys()].slice(1);
}
