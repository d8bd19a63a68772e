import * as tf from '@tensorflow/tfjs-core';

import { pullback } from '../autograd/tape.js';
import type { Tensor } from '../tensor.js';
import { mul } from './arithmetic.js';
import {
  type BinaryOperation,
  elementwise,
  type Operand,
  type TernaryOperation,
} from './elementwise.js';
import { where } from './selection.js';

/** `value` where `gate` is above zero, and `value · slope` elsewhere. It is its own gradient. */
const leak: TernaryOperation = elementwise('leak', portableLeak, ([value, gate, slope]) => [
  pullback([gate, slope], (g, gate, slope) => leak(g, gate, slope)),
  undefined,
  pullback([value, gate], (g, value, gate) => where(gate, 0, mul(g, value))),
]);

// With a slope that is not negative, the output has the input's sign. Saving the output, which the
// next layer saves anyway, lets the input be freed during the forward pass.
const rectify: BinaryOperation = elementwise(
  'rectify',
  (x, slope) => portableLeak(x, x, slope),
  ([, slope], y) => [pullback([y, slope], (g, y, slope) => leak(g, y, slope))],
);

export function portableLeak(value: Tensor, gate: Tensor, slope: Tensor): Tensor {
  const isOpen = tf.cast(tf.greater(gate, 0), 'float32');
  return tf.mul(value, tf.add(isOpen, tf.mul(tf.sub(1, isOpen), slope)));
}

/** A leaky ReLU. As a tensor, the slope can be learnt, one for each channel: a PReLU. */
export function leakyRelu<T extends Tensor>(x: T, slope: Operand = 0.01): T {
  return typeof slope === 'number' && slope >= 0 ? rectify(x, slope) : leak(x, x, slope);
}

export function relu<T extends Tensor>(x: T): T {
  return rectify(x, 0);
}
