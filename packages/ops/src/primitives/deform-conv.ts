/**
 * Modulated deformable convolution with one group of weights. The native kernels sample a block of
 * pixels at a time, and the tape keeps only the operands.
 */
import { withoutGradients } from '../autograd/differentiate.js';
import { needsGradient, pullback } from '../autograd/tape.js';
import { flip, split } from '../functional/rearrange.js';
import type { Tensor, Tensor4D } from '../tensor.js';
import { addScaled } from './arithmetic.js';
import {
  composedFieldGradient,
  composedImageGradient,
  composedInBands,
  composedWeightGradient,
  type DeformGeometry,
  type DeformGradient,
} from './deform-composed.js';
import { broadcastTo, concat, reshape } from './layout.js';
import { sigmoid, tanh } from './math.js';
import { apply, type Primitive } from './primitive.js';
import { leakyRelu } from './rectifiers.js';
import { sum } from './reduce.js';

export interface FusedDeformation extends DeformGeometry {
  /** How far an offset may stray from its flow. Without it there are no flows. */
  reach: number | undefined;
}

/** In the order of the operands. */
const GRADIENTS = [
  gradientFor(0, 'deformImageGradient', composedImageGradient),
  gradientFor(1, 'deformWeightGradient', composedWeightGradient),
  gradientFor(2, 'deformFieldGradient', composedFieldGradient),
];

/** Takes the image, the weight, the field and, optionally, a bias. */
export const DEFORM_CONV: Primitive<DeformGeometry> = {
  name: 'deformConv',
  shape: (_, { output }) => [...output],
  portable: (inputs, geometry) =>
    withoutGradients(() => composedInBands(inputs, geometry, inputs.at(3))),
  gradient: (inputs, _, geometry) => [
    ...GRADIENTS.map((gradient) =>
      pullback(inputs.slice(0, 3), (g, ...operands) => gradient([...operands, g], geometry)),
    ),
    pullback([], (g) => sum(g, [0, 1, 2])),
  ],
};

/**
 * {@link fieldOf}, the convolution, its bias and a leaky ReLU in one pass, for where no gradient is
 * needed. It takes the weight, the bias, the slope, the prediction, the flows if there is a reach, and
 * then the parts of the image, each of whole deformable groups.
 */
export const FUSED_DEFORM_CONV: Primitive<FusedDeformation> = {
  name: 'fusedDeformConv',
  shape: (_, { output }) => [...output],
  portable: ([weight, bias, slope, prediction, ...rest], { reach, ...geometry }) => {
    const guidance = reach === undefined ? undefined : { flows: rest[0], reach };
    const parts = guidance ? rest.slice(1) : rest;
    const operands = [concat(parts), weight, fieldOf(prediction as Tensor4D, guidance)];
    return leakyRelu(composedInBands(operands, geometry, bias), slope);
  },
  gradient: () => {
    throw new Error('fusedDeformConv has no gradient');
  },
};

/** Offsets and masks from a network's raw prediction. `flows` holds each flow's x and y in turn. */
export function fieldOf(
  prediction: Tensor4D,
  guidance?: { flows: Tensor; reach: number },
): Tensor4D {
  const points = prediction.shape[3] / 3;
  const [raw, logits] = split(prediction, [2 * points, points]);
  if (!guidance) {
    return concat([raw, sigmoid(logits)]);
  }

  const flows = flip(reshape(guidance.flows, [-1, 1, 2]), 2);
  const spread = broadcastTo(flows, [flows.shape[0], raw.size / flows.size, 2]);
  const offsets = addScaled(reshape(spread, raw.shape), tanh(raw), guidance.reach);
  return concat([offsets, sigmoid(logits)]);
}

/** The kernel has no gradient of its own, so a higher order takes the composed form. */
function gradientFor(operand: number, name: string, composed: DeformGradient): DeformGradient {
  const primitive: Primitive<DeformGeometry> = {
    name,
    shape: (inputs) => inputs[operand].shape,
    portable: composed,
    gradient: () => {
      throw new Error(`${name} has no gradient`);
    },
  };
  return (inputs, geometry) =>
    inputs.some(needsGradient) ? composed(inputs, geometry) : apply(primitive, inputs, geometry);
}
