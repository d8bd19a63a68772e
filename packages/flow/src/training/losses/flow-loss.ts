/** What the flow losses have in common. Their arguments set them apart from the kind `loss`. */
import { greater, greaterEqual, mul, square, sum, type Tensor, type Tensor4D } from '@limpid/ops';

import type { Predictions, Pyramid } from '../../networks/flow-network.js';

export interface FlowLoss {
  /** Scores the forward flows. `truth` is in pixels, and `valid` has one channel. */
  call(predictions: Predictions, truth: Tensor4D, valid?: Tensor4D): Tensor;
}

export interface OcclusionLoss {
  /** `truth` is 1 where a pixel is hidden in the other frame. */
  call(logits: Pyramid, truth: Tensor4D): Tensor;
}

declare module '@limpid/core/registry' {
  interface ComponentKinds {
    flow_loss: FlowLoss;
    occlusion_loss: OcclusionLoss;
  }
}

const CHANNELS = 3;
const LEAST_VALID = 0.5;

export function sumChannels(x: Tensor4D): Tensor4D {
  return sum(x, CHANNELS, { keepDims: true }) as Tensor4D;
}

/** Ones where a pixel counts. As in MMFlow, `maxFlow` applies only to data that has a mask. */
export function countedPixels(truth: Tensor4D, valid: Tensor4D, maxFlow: number): Tensor4D {
  return mul(greaterEqual(valid, LEAST_VALID), greater(maxFlow ** 2, sumChannels(square(truth))));
}
