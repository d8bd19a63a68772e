import { add } from '../primitives/arithmetic.js';
import { type ConvGeometry, convGeometry, type ConvOptions } from '../primitives/conv-geometry.js';
import { conv2d } from '../primitives/convolution.js';
import { broadcastTo, permute, reshape } from '../primitives/layout.js';
import { windowSum } from '../primitives/windows.js';
import { formatShape, isSameShape, type Shape } from '../shape.js';
import { scalar, type Tensor, type Tensor4D, tidy } from '../tensor.js';
import { tabulate } from './tabulate.js';
import { tapPosition } from './unfold.js';

export interface DeformConv2dOptions extends ConvOptions {
  /** Runs of input channels that each have offsets of their own, independently of `groups`. */
  deformGroups?: number;
  /** Channel `group · taps + tap` multiplies that tap's sample, as it is (Zhu et al., 2019). */
  mask?: Tensor4D;
  bias?: Tensor;
}

/**
 * Deformable convolution (Dai et al., 2017) on NHWC input: each tap is read at an offset, in pixels.
 * Channel `2 · (group · taps + tap)` of `offset` is dy and the next is dx, the reverse of a flow.
 */
export function deformConv2d(
  x: Tensor4D,
  offset: Tensor4D,
  weight: Tensor,
  { deformGroups = 1, mask, bias, ...options }: DeformConv2dOptions = {},
): Tensor4D {
  const geometry = convGeometry(x.shape, weight.shape, options);
  const [batch, height, width] = geometry.output;
  const [outputs, , kernelHeight, kernelWidth] = geometry.weight;
  const taps = kernelHeight * kernelWidth;

  if (x.shape[3] % deformGroups !== 0) {
    throw new RangeError(`deformConv2d: ${x.shape[3]} channels do not divide by ${deformGroups}`);
  }
  checkShape('offset', offset, [batch, height, width, 2 * deformGroups * taps]);
  checkShape('mask', mask, [batch, height, width, deformGroups * taps]);

  const points = height * width * deformGroups * taps;
  const channels = x.shape[3] / deformGroups;

  return tidy(() => {
    // In the order of the offsets, the samples of each pixel are [deformGroups, taps, channels].
    const samples = tidy(() => {
      const byGroup = reshape(offset, [batch, height, width, deformGroups, 2 * taps]);
      const positions = reshape(add(byGroup, undeformedTaps(geometry)), [batch, points, 2]);
      const weights = mask
        ? reshape(mask, [batch, points, 1])
        : broadcastTo(scalar(1), [batch, points, 1]);
      return windowSum(
        { image: x, weights, positions },
        { order: 'yx', groups: deformGroups, pointsPerTurn: taps },
      );
    });

    // The weight is [deformGroups, channels, taps], and far smaller, so it is the one to reorder.
    // Only where the convolution's groups cut through that order must the samples give way.
    const [pixels, kernel] =
      deformGroups % geometry.groups === 0
        ? [samples, swapLastAxes(weight, channels, taps)]
        : [swapLastAxes(samples, taps, channels), weight];
    return conv2d(
      reshape(pixels, [batch, height, width, x.shape[3] * taps]),
      reshape(kernel, [outputs, -1, 1, 1]),
      { groups: geometry.groups, bias },
    );
  });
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

function checkShape(name: string, field: Tensor | undefined, expected: Shape): void {
  if (field && !isSameShape(field.shape, expected)) {
    throw new RangeError(
      `deformConv2d: the ${name} must be ${formatShape(expected)}, not ${formatShape(field.shape)}`,
    );
  }
}
