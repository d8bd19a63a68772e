import type { Tensor } from '@limpid/ops';

/** A differentiable distance between a prediction and its target, already multiplied by its weight. */
export interface Loss {
  /** `weight` has the prediction's shape, or one channel. A mask is a weight of zeros and ones. */
  call(prediction: Tensor, target: Tensor, weight?: Tensor): Tensor;
  /** Loads a pretrained network, where the loss has one. Await it before the first call. */
  prepare?(): Promise<void>;
  dispose?(): void;
}
