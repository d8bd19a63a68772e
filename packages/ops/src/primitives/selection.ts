/** Comparisons and choices. A comparison gives a float32 mask of ones and zeros. */
import * as tf from '@tensorflow/tfjs-core';

import { pullback } from '../autograd/tape.js';
import type { Tensor } from '../tensor.js';
import { add, mul, sub } from './arithmetic.js';
import { type BinaryOperation, elementwise, type TernaryOperation } from './elementwise.js';
import { sign } from './math.js';

function comparison(name: string, compare: (a: Tensor, b: Tensor) => Tensor): BinaryOperation {
  return elementwise(
    name,
    (a, b) => tf.cast(compare(a, b), 'float32'),
    () => [],
  );
}

export const greater = comparison('greater', tf.greater);
export const greaterEqual = comparison('greaterEqual', tf.greaterEqual);
export const equal = comparison('equal', tf.equal);

/** `where(mask, a, b)` takes `a` where the mask is above zero, and `b` elsewhere. */
export const where: TernaryOperation = elementwise(
  'where',
  (mask, a, b) => tf.where(tf.greater(mask, 0), a, b),
  ([mask]) => [
    undefined,
    pullback([mask], (g, mask) => where(mask, g, 0)),
    pullback([mask], (g, mask) => where(mask, 0, g)),
  ],
);

export const maximum: BinaryOperation = elementwise('maximum', tf.maximum, ([a, b]) => [
  pullback([a, b], (g, a, b) => mul(g, shareOfLarger(a, b))),
  pullback([a, b], (g, a, b) => mul(g, shareOfLarger(b, a))),
]);

export const minimum: BinaryOperation = elementwise('minimum', tf.minimum, ([a, b]) => [
  pullback([a, b], (g, a, b) => mul(g, shareOfLarger(b, a))),
  pullback([a, b], (g, a, b) => mul(g, shareOfLarger(a, b))),
]);

/** `clamp(x, low, high)`. The gradient passes at the bounds too, as in PyTorch. */
export const clamp: TernaryOperation = elementwise(
  'clamp',
  (x, low, high) => tf.minimum(tf.maximum(x, low), high),
  ([x, low, high], y) => [
    pullback([x, y], (g, x, y) => where(equal(x, y), g, 0)),
    pullback([x, low, y], (g, x, low, y) => where(mul(greater(low, x), equal(low, y)), g, 0)),
    pullback([x, low, high], (g, x, low, high) => where(greater(maximum(x, low), high), g, 0)),
  ],
);

/** 1 where `a` is larger, 0 where `b` is, and a half for a tie. */
function shareOfLarger(a: Tensor, b: Tensor): Tensor {
  return mul(add(sign(sub(a, b)), 1), 0.5);
}
