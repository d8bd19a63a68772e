import { needsGradient } from '../autograd/tape.js';
import type { DeformGeometry } from '../primitives/deform-composed.js';
import { DEFORM_CONV, fieldOf, FUSED_DEFORM_CONV } from '../primitives/deform-conv.js';
import { concat, concatenatedShape } from '../primitives/layout.js';
import { apply } from '../primitives/primitive.js';
import { leakyRelu } from '../primitives/rectifiers.js';
import type { Shape } from '../shape.js';
import { full, type Tensor, type Tensor4D, tidy, zeros } from '../tensor.js';
import { checkShape, deformGeometry } from './deform-conv.js';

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

/**
 * A modulated deformable convolution that keeps the size, driven by a network's raw prediction. The
 * first two thirds of its channels are the offsets of `deformConv2d`, and the rest are the mask before
 * a sigmoid. Their number gives the deformable groups. Several inputs count as their concatenation.
 */
export function packedDeformConv2d(
  input: Tensor4D | readonly Tensor4D[],
  prediction: Tensor4D,
  weight: Tensor,
  { bias, slope, guidance }: PackedDeformConv2dOptions = {},
): Tensor4D {
  const parts = [input].flat();
  const geometry = geometryOf(concatenatedShape(parts, 3), prediction, weight);
  const outputs = geometry.output[3];
  checkShape('bias', bias, [outputs]);
  if (guidance) {
    checkFlows(guidance.flows, geometry);
  }

  return tidy(() => {
    const guide = guidance && { flows: concat(guidance.flows), reach: guidance.reach };
    if ([...parts, prediction, weight, bias, guide?.flows].some((x) => x && needsGradient(x))) {
      const image = parts.length > 1 ? concat(parts) : parts[0];
      const operands = [image, weight, tidy(() => fieldOf(prediction, guide))];
      const y = apply(DEFORM_CONV, bias ? [...operands, bias] : operands, geometry);
      return slope === undefined ? y : leakyRelu(y, slope);
    }

    const groupWidth = geometry.input[3] / geometry.deformGroups;
    const image = parts.every(({ shape }) => shape[3] % groupWidth === 0) ? parts : [concat(parts)];
    const settings = [weight, bias ?? zeros([outputs]), full([1], slope ?? 1)];
    const inputs = [...settings, prediction, ...(guide ? [guide.flows] : []), ...image];
    return apply(FUSED_DEFORM_CONV, inputs, { ...geometry, reach: guide?.reach });
  }) as Tensor4D;
}

function geometryOf(input: Shape, prediction: Tensor4D, weight: Tensor): DeformGeometry {
  const [, , height, width] = weight.shape as number[];
  const perGroup = 3 * height * width;
  const geometry = deformGeometry(input, weight.shape, {
    padding: [Math.floor(height / 2), Math.floor(width / 2)],
    deformGroups: Math.max(1, Math.floor(prediction.shape[3] / perGroup)),
  });
  checkShape('prediction', prediction, geometry.output.with(3, geometry.deformGroups * perGroup));
  return geometry;
}

function checkFlows(flows: readonly Tensor4D[], { deformGroups, output }: DeformGeometry): void {
  if (deformGroups % flows.length !== 0) {
    throw new RangeError(
      `deformConv2d: ${deformGroups} groups do not divide among ${flows.length} flows`,
    );
  }
  flows.forEach((flow) => checkShape('flow', flow, output.with(3, 2)));
}
