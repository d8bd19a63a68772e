/**
 * A convolution ties together three tensors: input, weight and output. It is linear in each, so the
 * gradients of the three primitives here are one another, to any order.
 */
import * as tf from '@tensorflow/tfjs-core';

import { needsGradient, pullback } from '../autograd/tape.js';
import { formatShape, type Pair, toPair } from '../shape.js';
import { full, type Tensor, type Tensor4D, tidy, zeros } from '../tensor.js';
import { add } from './arithmetic.js';
import { type ConvGeometry, convGeometry, type ConvOptions } from './conv-geometry.js';
import { portableConv, portableInputGradient, portableWeightGradient } from './conv-portable.js';
import type { Operand } from './elementwise.js';
import { concat, concatenatedShape } from './layout.js';
import { apply, type Primitive } from './primitive.js';
import { leakyRelu, portableLeak } from './rectifiers.js';
import { sum } from './reduce.js';

/** Takes the input, the weight and, optionally, a bias. */
const CONV: Primitive<ConvGeometry> = {
  name: 'conv',
  shape: (_, { output }) => [...output],
  portable: ([x, weight, bias], geometry) => {
    const y = portableConv(x, weight, geometry);
    return bias ? tf.add(y, bias) : y;
  },
  gradient: ([x, weight], _, geometry) => [
    pullback([weight], (g, weight) => apply(INPUT_GRADIENT, [g, weight], geometry)),
    pullback([x], (g, x) => apply(WEIGHT_GRADIENT, [x, g], geometry)),
    pullback([], (g) => sum(g, [0, 1, 2])),
  ],
};

const INPUT_GRADIENT: Primitive<ConvGeometry> = {
  name: 'convInputGradient',
  shape: (_, { input }) => [...input],
  portable: ([y, weight], geometry) => portableInputGradient(y, weight, geometry),
  gradient: ([y, weight], _, geometry) => [
    pullback([weight], (g, weight) => apply(CONV, [g, weight], geometry)),
    pullback([y], (g, y) => apply(WEIGHT_GRADIENT, [g, y], geometry)),
  ],
};

const WEIGHT_GRADIENT: Primitive<ConvGeometry> = {
  name: 'convWeightGradient',
  shape: (_, { weight }) => [...weight],
  portable: ([x, y], geometry) => portableWeightGradient(x, y, geometry),
  gradient: ([x, y], _, geometry) => [
    pullback([y], (g, y) => apply(INPUT_GRADIENT, [y, g], geometry)),
    pullback([x], (g, x) => apply(CONV, [x, g], geometry)),
  ],
};

/**
 * Concatenation, convolution, bias and a leaky ReLU in one pass. It takes the weight, the bias, the
 * slopes and then the parts of the input, and is used only where no gradient is needed.
 */
const FUSED_CONV: Primitive<ConvGeometry> = {
  name: 'fusedConv',
  shape: (_, { output }) => [...output],
  portable: portableFusedConv,
  gradient: () => {
    throw new Error('fusedConv has no gradient');
  },
};

/** The same, plus a residual, which is its first input. */
const RESIDUAL_CONV: Primitive<ConvGeometry> = {
  ...FUSED_CONV,
  name: 'residualConv',
  portable: ([residual, ...inputs], geometry) =>
    tf.add(portableFusedConv(inputs, geometry), residual),
};

function portableFusedConv(
  [weight, bias, slope, ...parts]: readonly Tensor[],
  geometry: ConvGeometry,
): Tensor {
  const y = tf.add(portableConv(tf.concat(parts, 3), weight, geometry), bias);
  return portableLeak(y, y, slope);
}

export interface Conv2dOptions extends ConvOptions {
  bias?: Tensor;
  /** Applies a leaky ReLU with this slope to the result: 0 for a ReLU, a tensor for a PReLU. */
  slope?: Operand;
  /** An image of the result's shape, which is added last. */
  residual?: Tensor4D;
}

/**
 * PyTorch's `conv2d` on NHWC input, with the weight in PyTorch's own layout. Several inputs count as
 * their concatenation along the channels, which inference never has to build.
 */
export function conv2d(
  input: Tensor4D | readonly Tensor4D[],
  weight: Tensor,
  { bias, slope, residual, ...options }: Conv2dOptions = {},
): Tensor4D {
  const parts = [input].flat();
  const geometry = convGeometry(concatenatedShape(parts, 3), weight.shape, options);
  const channels = geometry.output[3];
  const slopes = typeof slope === 'number' ? undefined : slope;
  checkPerChannel('bias', bias, [channels]);
  checkPerChannel('slope', slopes, [channels, 1]);
  if (residual && residual.shape.some((length, axis) => length !== geometry.output[axis])) {
    throw new RangeError(
      `a convolution to ${formatShape(geometry.output)} cannot take a residual of ${formatShape(residual.shape)}`,
    );
  }

  return tidy(() => {
    const isRecorded = [...parts, weight, bias, slopes, residual].some(
      (x) => x && needsGradient(x),
    );
    const canFuse = !isRecorded && (parts.length === 1 || geometry.groups === 1);
    if (canFuse && (slope !== undefined || residual || parts.length > 1)) {
      const leak = slopes ?? full([1], typeof slope === 'number' ? slope : 1);
      const inputs = [weight, bias ?? zeros([channels]), leak, ...parts];
      return residual
        ? apply(RESIDUAL_CONV, [residual, ...inputs], geometry)
        : apply(FUSED_CONV, inputs, geometry);
    }

    const x = parts.length > 1 ? concat(parts) : parts[0];
    const y = apply(CONV, bias ? [x, weight, bias] : [x, weight], geometry);
    const activated = slope === undefined ? y : leakyRelu(y, slope);
    return residual ? add(residual, activated) : activated;
  }) as Tensor4D;
}

export interface ConvTranspose2dOptions extends ConvOptions {
  bias?: Tensor;
  /** Rows and columns added at the bottom and the right. */
  outputPadding?: number | Pair;
}

/** PyTorch's `conv_transpose2d` on NHWC input. The weight is [in, out / groups, height, width]. */
export function convTranspose2d(
  x: Tensor4D,
  weight: Tensor,
  { bias, outputPadding = 0, ...options }: ConvTranspose2dOptions = {},
): Tensor4D {
  const { stride = 1, padding = 0, dilation = 1, groups = 1 } = options;
  const [inputs, outputsPerGroup, ...kernel] = weight.shape as number[];
  const size = kernel.map((length, axis) => {
    const span = (length - 1) * toPair(dilation)[axis] + 1;
    const spread = (x.shape[axis + 1] - 1) * toPair(stride)[axis];
    return spread + span - 2 * toPair(padding)[axis] + toPair(outputPadding)[axis];
  });

  const shape = [x.shape[0], ...size, outputsPerGroup * groups];
  const geometry = convGeometry(shape, weight.shape, options);
  if (x.shape[3] !== inputs || geometry.output.some((length, axis) => length !== x.shape[axis])) {
    throw new RangeError(
      `convTranspose2d: an input of ${formatShape(x.shape)} needs a weight of ${x.shape[3]} ` +
        `rows, not ${formatShape(weight.shape)}, and an output padding below the stride`,
    );
  }
  checkPerChannel('bias', bias, [geometry.input[3]]);

  return tidy(() => {
    const y = apply(INPUT_GRADIENT, [x, weight], geometry) as Tensor4D;
    return bias ? add(y, bias) : y;
  });
}

function checkPerChannel(name: string, values: Tensor | undefined, lengths: number[]): void {
  if (values && (values.rank !== 1 || !lengths.includes(values.size))) {
    throw new RangeError(
      `a convolution to ${lengths[0]} channels cannot take a ${name} of ${formatShape(values.shape)}`,
    );
  }
}
