import * as tf from '@tensorflow/tfjs-core';

import { withoutGradients } from '../autograd/differentiate.js';
import { type Tensor, tidy } from '../tensor.js';
import { addScaled, lerp } from './arithmetic.js';
import { elementwise, type TernaryOperation } from './elementwise.js';
import { maximum } from './selection.js';

const lerpToSquare: TernaryOperation = elementwise(
  'lerpToSquare',
  (from, root, share) => tf.add(from, tf.mul(tf.sub(tf.square(root), from), share)),
  () => [],
);

const divideByRoot: TernaryOperation = elementwise(
  'divideByRoot',
  (x, variance, epsilon) => tf.div(x, tf.add(tf.sqrt(variance), epsilon)),
  () => [],
);

export interface AdamState {
  parameter: Tensor;
  /** The running mean of the gradient. */
  mean: Tensor;
  /** The running mean of its square. */
  variance: Tensor;
  /** The largest variance so far, for AMSGrad only. */
  peakVariance?: Tensor;
}

export interface AdamSettings {
  learningRate: number;
  betas: readonly [number, number];
  epsilon: number;
  /** Counts from 1. */
  step: number;
}

/** One step of Adam (Kingma and Ba, 2015) in four passes, as new tensors. */
export function adamUpdate(state: AdamState, gradient: Tensor, settings: AdamSettings): AdamState {
  const { learningRate, betas, epsilon, step } = settings;
  const meanCorrection = 1 - betas[0] ** step;
  const rootCorrection = Math.sqrt(1 - betas[1] ** step);

  return withoutGradients(() =>
    tidy(() => {
      const mean = lerp(state.mean, gradient, 1 - betas[0]);
      const variance = lerpToSquare(state.variance, gradient, 1 - betas[1]);
      const peakVariance = state.peakVariance && maximum(state.peakVariance, variance);

      const direction = divideByRoot(mean, peakVariance ?? variance, epsilon * rootCorrection);
      const stepSize = (learningRate * rootCorrection) / meanCorrection;
      const parameter = addScaled(state.parameter, direction, -stepSize);
      return { parameter, mean, variance, peakVariance };
    }),
  );
}
