import { type Batch, nameOf } from '@limpid/core/contracts';
import { LimpidError } from '@limpid/fileio/base';
import type { Tensor, Tensor4D } from '@limpid/ops';

/** What one step trains on: the network's input, and the target of each kind of loss. */
export interface Example {
  readonly input: Tensor;
  readonly pixel: Tensor4D;
  readonly perceptual: Tensor4D;
  readonly adversarial: Tensor4D;
}

/** The example of a batch of pairs, whose ground truth serves every loss. */
export function pairedExample(batch: Batch): Example {
  const gt = tensorOf(batch, 'gt');
  return { input: tensorOf(batch, 'img'), pixel: gt, perceptual: gt, adversarial: gt };
}

export function tensorOf({ tensors, samples }: Batch, key: string): Tensor4D {
  if (!(key in tensors)) {
    throw new LimpidError(
      `the model needs "${key}", which the dataset did not give for ${nameOf(samples[0])}`,
    );
  }
  return tensors[key] as Tensor4D;
}
