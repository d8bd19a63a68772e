/** Norms in one kernel, for where no gradient is needed. */
import * as tf from '@tensorflow/tfjs-core';

import type { Tensor } from '../tensor.js';
import { apply, type Primitive } from './primitive.js';

const FUSED_LAYER_NORM = fusedNorm('fusedLayerNorm', (_, weight) => [-1, weight.size]);
const FUSED_INSTANCE_NORM = fusedNorm('fusedInstanceNorm', (x, weight) => [
  x.shape[0],
  -1,
  weight.size,
]);

/** Normalises over the weight's axes. */
export function fusedLayerNorm(x: Tensor, weight: Tensor, bias: Tensor, epsilon: number): Tensor {
  return apply(FUSED_LAYER_NORM, [x, weight, bias], epsilon);
}

/** Normalises over all axes but the first and the last. */
export function fusedInstanceNorm(
  x: Tensor,
  weight: Tensor,
  bias: Tensor,
  epsilon: number,
): Tensor {
  return apply(FUSED_INSTANCE_NORM, [x, weight, bias], epsilon);
}

/**
 * Takes the input, the weight and the bias, and epsilon as its attribute. In the shape that `viewOf`
 * gives the input, the moments are taken along axis 1 and the weight lies along the last.
 */
function fusedNorm(
  name: string,
  viewOf: (x: Tensor, weight: Tensor) => number[],
): Primitive<number> {
  return {
    name,
    shape: ([x]) => x.shape,
    portable: ([x, weight, bias], epsilon, shape) => {
      const view = tf.reshape(x, viewOf(x, weight));
      const centred = tf.sub(view, tf.mean(view, 1, true));
      const deviation = tf.sqrt(tf.add(tf.mean(tf.square(centred), 1, true), epsilon));
      const scaled = tf.mul(tf.div(centred, deviation), tf.reshape(weight, [-1]));
      return tf.reshape(tf.add(scaled, tf.reshape(bias, [-1])), shape);
    },
    gradient: () => {
      throw new Error(`${name} has no gradient`);
    },
  };
}
