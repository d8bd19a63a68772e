/**
 * Deformable convolution and its gradients, composed from windows and matrix products. These hold
 * every sample at once, but run on any backend and can be differentiated again.
 */
import { tabulate } from '../functional/tabulate.js';
import { tapPosition } from '../functional/unfold.js';
import { type Tensor, type Tensor4D, tidy } from '../tensor.js';
import { add } from './arithmetic.js';
import type { ConvGeometry } from './conv-geometry.js';
import { conv2d } from './convolution.js';
import { concat, narrow, permute, reshape } from './layout.js';
import { matMul } from './matmul.js';
import type { WindowOperands, WindowOptions } from './window-geometry.js';
import { windowDots, windowSlopes, windowSpread, windowSum } from './windows.js';

/** 16 MB. The portable form of a window holds several times as much. */
const SAMPLES_IN_A_BAND = 2 ** 22;

export interface DeformGeometry extends ConvGeometry {
  /** Runs of input channels that each have offsets of their own. */
  deformGroups: number;
}

/**
 * The image, the weight and the field. For each output pixel the field has the (y, x) offsets of
 * [deformGroups, taps], and then their masks.
 */
export type DeformOperands = readonly Tensor[];

/** The gradient for one operand, from all three and then the gradient of the output. */
export type DeformGradient = (inputs: readonly Tensor[], geometry: DeformGeometry) => Tensor;

export function composedDeformConv(
  [image, weight, field]: DeformOperands,
  geometry: DeformGeometry,
  bias?: Tensor,
): Tensor4D {
  const { taps, channels, options } = sizesOf(geometry);
  const [batch, height, width, outputs] = geometry.output;
  const samples = windowSum({ image, ...pointsOf(field, geometry) }, options);

  // A pixel's samples are [deformGroups, taps, channels], and a filter [deformGroups, channels, taps].
  // The weight is far smaller, so it gives way, unless the convolution's groups cut through that order.
  const [pixels, kernel] =
    geometry.deformGroups % geometry.groups === 0
      ? [samples, swapLastAxes(weight, channels, taps)]
      : [swapLastAxes(samples, taps, channels), weight];
  return conv2d(reshape(pixels, [batch, height, width, -1]), reshape(kernel, [outputs, -1, 1, 1]), {
    groups: geometry.groups,
    bias,
  });
}

/** The same, some rows at a time, so that a large image fits in the memory of WebAssembly. */
export function composedInBands(
  [image, weight, field]: DeformOperands,
  geometry: DeformGeometry,
  bias?: Tensor,
  samplesInABand = SAMPLES_IN_A_BAND,
): Tensor4D {
  const { input, output, padding, stride } = geometry;
  const [batch, height, width, outputs] = output;
  const step = Math.ceil(samplesInABand / (batch * width * input[3] * sizesOf(geometry).taps));

  const bands = Array.from({ length: Math.ceil(height / step) }, (_, index) => {
    const top = index * step;
    const rows = Math.min(step, height - top);
    const band: DeformGeometry = {
      ...geometry,
      output: [batch, rows, width, outputs],
      padding: [padding[0] - top * stride[0], padding[1]],
    };
    return tidy(() => composedDeformConv([image, weight, narrow(field, 1, top, rows)], band, bias));
  });
  return concat(bands, 1);
}

export const composedImageGradient: DeformGradient = ([image, weight, field, g], geometry) => {
  const vectors = sampleGradients(weight, g, geometry);
  return windowSpread({ image, vectors, ...pointsOf(field, geometry) }, sizesOf(geometry).options);
};

export const composedWeightGradient: DeformGradient = ([image, weight, field, g], geometry) => {
  const { taps, channels, pixels, options } = sizesOf(geometry);
  const samples = windowSum({ image, ...pointsOf(field, geometry) }, options);
  const [rows, columns] = [g, samples].map((x) => reshape(x, [pixels, -1]));
  const products = matMul(rows, columns, { transposeA: true });
  return reshape(swapLastAxes(products, taps, channels), weight.shape);
};

export const composedFieldGradient: DeformGradient = ([image, weight, field, g], geometry) => {
  const { pixels, options } = sizesOf(geometry);
  const vectors = sampleGradients(weight, g, geometry);
  const operands = { image, vectors, ...pointsOf(field, geometry) };
  const parts = [windowSlopes(operands, options), windowDots(operands, options)];
  return reshape(concat(parts.map((part) => reshape(part, [pixels, -1]))), field.shape);
};

function sizesOf({ input, weight, output, deformGroups }: DeformGeometry): {
  taps: number;
  channels: number;
  pixels: number;
  options: WindowOptions;
} {
  const taps = weight[2] * weight[3];
  return {
    taps,
    channels: input[3] / deformGroups,
    pixels: output[0] * output[1] * output[2],
    options: { order: 'yx', groups: deformGroups, pointsPerTurn: taps },
  };
}

function pointsOf(
  field: Tensor,
  geometry: DeformGeometry,
): Pick<WindowOperands, 'positions' | 'weights'> {
  const [batch, height, width] = geometry.output;
  const points = geometry.deformGroups * sizesOf(geometry).taps;
  const offsets = narrow(field, 3, 0, 2 * points);
  const byGroup = reshape(offsets, [batch, height, width, geometry.deformGroups, -1]);
  return {
    positions: reshape(add(byGroup, undeformedTaps(geometry)), [batch, -1, 2]),
    weights: reshape(narrow(field, 3, 2 * points, points), [batch, -1, 1]),
  };
}

function sampleGradients(weight: Tensor, g: Tensor, geometry: DeformGeometry): Tensor {
  const { taps, channels, pixels } = sizesOf(geometry);
  const filters = reshape(swapLastAxes(weight, channels, taps), [geometry.output[3], -1]);
  return reshape(matMul(reshape(g, [pixels, -1]), filters), [geometry.output[0], -1, channels]);
}

/** [height, width, 1, 2 · taps]: the row and column that each tap reads with no offset. */
function undeformedTaps(geometry: ConvGeometry): Tensor {
  const [, , kernelHeight, kernelWidth] = geometry.weight;
  const depth = 2 * kernelHeight * kernelWidth;

  const [rows, columns] = [0, 1].map((axis) =>
    tabulate([1, 1, 1, depth].with(axis, geometry.output[axis + 1]), (index) => {
      const tap = Math.floor((index % depth) / 2);
      const entry = axis === 0 ? Math.floor(tap / kernelWidth) : tap % kernelWidth;
      return index % 2 === axis ? tapPosition(geometry, axis, Math.floor(index / depth), entry) : 0;
    }),
  );
  return add(rows, columns);
}

function swapLastAxes(x: Tensor, rows: number, columns: number): Tensor {
  return permute(reshape(x, [-1, rows, columns]), [0, 2, 1]);
}
