import { add, mul } from '../primitives/arithmetic.js';
import { type ConvGeometry, convGeometry, type ConvOptions } from '../primitives/conv-geometry.js';
import { conv2d } from '../primitives/convolution.js';
import { permute, reshape } from '../primitives/layout.js';
import { formatShape, isSameShape, type Shape } from '../shape.js';
import { type Tensor, type Tensor4D, tidy } from '../tensor.js';
import { split } from './rearrange.js';
import { sampleBilinear } from './sample-pixels.js';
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
  const [outputs, inputs, kernelHeight, kernelWidth] = geometry.weight;
  const taps = kernelHeight * kernelWidth;

  if (x.shape[3] % deformGroups !== 0) {
    throw new RangeError(`deformConv2d: ${x.shape[3]} channels do not divide by ${deformGroups}`);
  }
  checkShape('offset', offset, [batch, height, width, 2 * deformGroups * taps]);
  checkShape('mask', mask, [batch, height, width, deformGroups * taps]);

  // The taps of each output pixel are laid side by side, as an image `taps` times as wide.
  const byTap = (field: Tensor): Tensor4D => {
    const swapped = permute(reshape(field, [-1, deformGroups, taps]), [0, 2, 1]);
    return reshape(swapped, [batch, height, width * taps, deformGroups]);
  };

  return tidy(() => {
    const [rows, columns] = tidy(() =>
      split(reshape(offset, [-1, 2]), 2).map((shift, axis) =>
        add(byTap(shift), undeformedTaps(geometry, axis)),
      ),
    );
    const samples = sampleBilinear(x, rows, columns);
    const scaled = mask ? scaleGroups(samples, byTap(mask)) : samples;

    const flatKernel = reshape(weight, [outputs, inputs, 1, taps]);
    return conv2d(scaled, flatKernel, { stride: [1, taps], groups: geometry.groups, bias });
  });
}

/** The row (axis 0) or column (axis 1) that each tap of each output pixel reads with no offset. */
function undeformedTaps(geometry: ConvGeometry, axis: number): Tensor {
  const [, height, width] = geometry.output;
  const [, , kernelHeight, kernelWidth] = geometry.weight;
  const taps = kernelHeight * kernelWidth;

  return tabulate([height, width * taps, 1], (index) => {
    const pixel = Math.floor(index / taps);
    const tap = index % taps;
    return axis === 0
      ? tapPosition(geometry, 0, Math.floor(pixel / width), Math.floor(tap / kernelWidth))
      : tapPosition(geometry, 1, pixel % width, tap % kernelWidth);
  });
}

function scaleGroups(samples: Tensor4D, factors: Tensor4D): Tensor4D {
  const scaled = mul(reshape(samples, [factors.size, -1]), reshape(factors, [-1, 1]));
  return reshape(scaled, samples.shape);
}

function checkShape(name: string, field: Tensor | undefined, expected: Shape): void {
  if (field && !isSameShape(field.shape, expected)) {
    throw new RangeError(
      `deformConv2d: the ${name} must be ${formatShape(expected)}, not ${formatShape(field.shape)}`,
    );
  }
}
