import * as tf from '@tensorflow/tfjs-core';

import { pullback } from '../autograd/tape.js';
import type { Tensor } from '../tensor.js';
import { type BinaryOperation, elementwise, type TernaryOperation } from './elementwise.js';

export const add: BinaryOperation = elementwise('add', tf.add, () => [
  pullback([], (g) => g),
  pullback([], (g) => g),
]);

export const sub: BinaryOperation = elementwise('sub', tf.sub, () => [
  pullback([], (g) => g),
  pullback([], (g) => neg(g)),
]);

export const mul: BinaryOperation = elementwise('mul', tf.mul, ([a, b]) => [
  pullback([b], (g, b) => mul(g, b)),
  pullback([a], (g, a) => mul(g, a)),
]);

export const div: BinaryOperation = elementwise('div', tf.div, ([, b], y) => [
  pullback([b], (g, b) => div(g, b)),
  pullback([b, y], (g, b, y) => neg(div(mul(g, y), b))),
]);

/** `a + b · scale` in one pass. */
export const addScaled: TernaryOperation = elementwise(
  'addScaled',
  (a, b, scale) => tf.add(a, tf.mul(b, scale)),
  ([, b, scale]) => [
    pullback([], (g) => g),
    pullback([scale], (g, scale) => mul(g, scale)),
    pullback([b], (g, b) => mul(g, b)),
  ],
);

/** `from + (to − from) · share` in one pass. */
export const lerp: TernaryOperation = elementwise(
  'lerp',
  (from, to, share) => tf.add(from, tf.mul(tf.sub(to, from), share)),
  ([from, to, share]) => [
    pullback([share], (g, share) => mul(g, sub(1, share))),
    pullback([share], (g, share) => mul(g, share)),
    pullback([from, to], (g, from, to) => mul(g, sub(to, from))),
  ],
);

export function neg<T extends Tensor>(x: T): T {
  return mul(x, -1);
}

export function square<T extends Tensor>(x: T): T {
  return mul(x, x);
}
