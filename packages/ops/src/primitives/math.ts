import * as tf from '@tensorflow/tfjs-core';

import { pullback } from '../autograd/tape.js';
import { add, addScaled, div, mul, neg, square, sub } from './arithmetic.js';
import { type BinaryOperation, elementwise, type UnaryOperation } from './elementwise.js';

export const sign: UnaryOperation = elementwise('sign', tf.sign, () => []);

export const floor: UnaryOperation = elementwise('floor', tf.floor, () => []);

/** Rounds halves to the even neighbour, as PyTorch does. */
export const round: UnaryOperation = elementwise(
  'round',
  (x) => {
    // The backends disagree on halves, so they are settled here.
    const below = tf.floor(x);
    const fraction = tf.sub(x, below);
    const even = tf.mul(tf.floor(tf.mul(tf.add(below, 1), 0.5)), 2);
    const nearest = tf.add(below, tf.cast(tf.greater(fraction, 0.5), 'float32'));
    return tf.where(tf.equal(fraction, 0.5), even, nearest);
  },
  () => [],
);

export const abs: UnaryOperation = elementwise('abs', tf.abs, ([x]) => [
  pullback([x], (g, x) => mul(g, sign(x))),
]);

export const sqrt: UnaryOperation = elementwise('sqrt', tf.sqrt, (_, y) => [
  pullback([y], (g, y) => div(g, mul(y, 2))),
]);

export const exp: UnaryOperation = elementwise('exp', tf.exp, (_, y) => [
  pullback([y], (g, y) => mul(g, y)),
]);

export const log: UnaryOperation = elementwise('log', tf.log, ([x]) => [
  pullback([x], (g, x) => div(g, x)),
]);

export const pow: BinaryOperation = elementwise('pow', tf.pow, ([base, exponent], y) => [
  pullback([base, exponent], (g, base, exponent) =>
    mul(g, mul(pow(base, sub(exponent, 1)), exponent)),
  ),
  pullback([base, y], (g, base, y) => mul(g, mul(y, log(base)))),
]);

export const sin: UnaryOperation = elementwise('sin', tf.sin, ([x]) => [
  pullback([x], (g, x) => mul(g, cos(x))),
]);

export const cos: UnaryOperation = elementwise('cos', tf.cos, ([x]) => [
  pullback([x], (g, x) => neg(mul(g, sin(x)))),
]);

export const erf: UnaryOperation = elementwise('erf', tf.erf, ([x]) => [
  pullback([x], (g, x) => mul(g, mul(exp(neg(square(x))), 2 / Math.sqrt(Math.PI)))),
]);

/** The exact form, not the one with tanh (Hendrycks and Gimpel, 2016). */
export const gelu: UnaryOperation = elementwise(
  'gelu',
  (x) => tf.mul(tf.mul(x, 0.5), tf.add(tf.erf(tf.mul(x, Math.SQRT1_2)), 1)),
  ([x]) => [
    pullback([x], (g, x) => {
      const z = mul(x, Math.SQRT1_2);
      const slope = addScaled(mul(erf(z), 0.5), mul(z, exp(neg(square(z)))), Math.PI ** -0.5);
      return mul(g, add(slope, 0.5));
    }),
  ],
);

export const tanh: UnaryOperation = elementwise('tanh', tf.tanh, (_, y) => [
  pullback([y], (g, y) => mul(g, sub(1, square(y)))),
]);

export const sigmoid: UnaryOperation = elementwise('sigmoid', tf.sigmoid, (_, y) => [
  pullback([y], (g, y) => mul(g, mul(y, sub(1, y)))),
]);

export const softplus: UnaryOperation = elementwise(
  'softplus',
  (x) => tf.add(tf.relu(x), tf.log1p(tf.exp(tf.neg(tf.abs(x))))),
  ([x]) => [pullback([x], (g, x) => mul(g, sigmoid(x)))],
);
