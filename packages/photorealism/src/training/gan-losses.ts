import {
  add,
  gradientsOf,
  mean,
  mul,
  relu,
  softplus,
  square,
  sub,
  sum,
  type Tensor,
  type Tensor4D,
} from '@limpid/ops';
import { z } from 'zod';

export const ganLossName = z.enum(['ls', 'hinge', 'ns']);
export type GanLossName = z.output<typeof ganLossName>;

/** What it costs to be so far on the wrong side of the verdict that is wanted. */
const COSTS: Readonly<Record<GanLossName, (miss: Tensor) => Tensor>> = {
  ls: square,
  hinge: relu,
  ns: softplus,
};

/**
 * The loss of each output, where real is 1 and fake is 0. A generator asks for `real`. These `hinge`
 * and `ns` are upstream's, and not the usual losses of those names, which turn on ±1 and on 0.
 */
export function ganLoss(name: GanLossName, verdict: Tensor, wanted: 'real' | 'fake'): Tensor {
  return COSTS[name](wanted === 'real' ? sub(1, verdict) : verdict);
}

/** The mean loss of each discriminator, summed. */
export function ensembleLoss(
  name: GanLossName,
  verdicts: readonly Tensor[],
  wanted: 'real' | 'fake',
): Tensor {
  return verdicts.map((each) => mean(ganLoss(name, each, wanted))).reduce((a, b) => add(a, b));
}

/**
 * The squared gradient of the real loss for the watched real pictures, as a mean over the pictures.
 * Unlike R1, it differentiates the loss and not the verdict.
 */
export function gradientPenalty(realLoss: Tensor, real: Tensor4D): Tensor {
  const [slope] = gradientsOf(realLoss, [real]);
  // The loss is a mean over the batch, so each picture's gradient comes divided by its size.
  return mul(sum(square(slope)), real.shape[0]);
}
