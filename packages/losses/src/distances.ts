import { abs, div, greater, mean, sqrt, square, sub, sum, type Tensor, where } from '@limpid/ops';
import { z } from 'zod';

import { checkPair } from './input-checks.js';

/** How two sets of features are compared. BasicSR's `l2` is MMagic's `mse`. */
export const criterionOption = z.preprocess(
  (name) => (typeof name === 'string' ? name.toLowerCase() : name),
  z.enum(['l1', 'mse', 'l2', 'fro']),
);

export type Criterion = z.output<typeof criterionOption>;

export function distance(criterion: Criterion, a: Tensor, b: Tensor): Tensor {
  checkPair(a, b);
  const difference = sub(a, b);
  if (criterion === 'fro') {
    return rootOf(sum(square(difference)));
  }
  return mean(criterion === 'l1' ? abs(difference) : square(difference));
}

/** The square root that ends a norm. Its derivative at zero is 0, where `sqrt` would give NaN. */
export function rootOf(squares: Tensor): Tensor {
  const isPositive = greater(squares, 0);
  // The other branch passes a NaN on, so that a diverged run still shows it.
  return where(isPositive, sqrt(where(isPositive, squares, 1)), square(squares));
}

/** Scales each row to length 1, so that the product of two is their cosine. */
export function unitLength(rows: Tensor): Tensor {
  return div(rows, sqrt(sum(square(rows), 1, { keepDims: true })));
}
