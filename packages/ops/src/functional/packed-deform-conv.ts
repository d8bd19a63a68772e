import { addScaled } from '../primitives/arithmetic.js';
import { broadcastTo, concat, reshape } from '../primitives/layout.js';
import { sigmoid, tanh } from '../primitives/math.js';
import { leakyRelu } from '../primitives/rectifiers.js';
import { type Tensor, type Tensor4D, tidy } from '../tensor.js';
import { deformConv2d } from './deform-conv.js';
import { flip, split } from './rearrange.js';

/** Holds offsets near optical flows (Chan et al., 2022). */
export interface FlowGuidance {
  /** In pixels, with x first. Each guides an equal run of the groups. */
  readonly flows: readonly Tensor4D[];
  /** An offset is its flow plus this many pixels times the tanh of its prediction. */
  readonly reach: number;
}

export interface PackedDeformConv2dOptions {
  bias?: Tensor;
  /** Applies a leaky ReLU with this slope to the result. */
  slope?: number;
  guidance?: FlowGuidance;
}

export function packedDeformConv2d(
  input: Tensor4D | readonly Tensor4D[],
  prediction: Tensor4D,
  weight: Tensor,
  { bias, slope, guidance }: PackedDeformConv2dOptions = {},
): Tensor4D {
  const [batch, height, width, depth] = prediction.shape;
  const points = depth / 3;
  return tidy(() => {
    const [raw, logits] = split(prediction, [2 * points, points]);
    let offset = raw;
    if (guidance) {
      const count = guidance.flows.length;
      const flows = reshape(concat(guidance.flows), [batch * height * width, count, 1, 2]);
      const spread = broadcastTo(flip(flows, 3), [
        batch * height * width,
        count,
        points / count,
        2,
      ]);
      offset = addScaled(reshape(spread, raw.shape), tanh(raw), guidance.reach);
    }
    const options = { padding: 1, deformGroups: points / 9, mask: sigmoid(logits), bias };
    const y = deformConv2d(concat([input].flat()), offset, weight, options);
    return slope === undefined ? y : leakyRelu(y, slope);
  });
}
