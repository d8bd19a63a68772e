import * as tf from '@tensorflow/tfjs-core';

import type { Tensor } from '../tensor.js';
import { apply, type Primitive } from './primitive.js';

/** Takes the input, the weight and the bias. Its attribute is epsilon. */
const FUSED_LAYER_NORM: Primitive<number> = {
  name: 'fusedLayerNorm',
  shape: ([x]) => x.shape,
  portable: ([x, weight, bias], epsilon, shape) => {
    const rows = tf.reshape(x, [-1, weight.size]);
    const centred = tf.sub(rows, tf.mean(rows, 1, true));
    const deviation = tf.sqrt(tf.add(tf.mean(tf.square(centred), 1, true), epsilon));
    const scaled = tf.mul(tf.div(centred, deviation), tf.reshape(weight, [-1]));
    return tf.reshape(tf.add(scaled, tf.reshape(bias, [-1])), shape);
  },
  gradient: () => {
    throw new Error('fusedLayerNorm has no gradient');
  },
};

/** Layer normalisation over the weight's axes in one pass, for where no gradient is needed. */
export function fusedLayerNorm(x: Tensor, weight: Tensor, bias: Tensor, epsilon: number): Tensor {
  return apply(FUSED_LAYER_NORM, [x, weight, bias], epsilon);
}
