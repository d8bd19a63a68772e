import { conv2d } from '../primitives/convolution.js';
import { broadcastTo } from '../primitives/layout.js';
import { axisMap, type Tap } from '../primitives/resample.js';
import { formatShape, type Pair, toPair } from '../shape.js';
import { isTensor, type Tensor2D, type Tensor4D, tidy } from '../tensor.js';
import { type Padding, toPadding } from './pad.js';
import { readAxis } from './read-axis.js';
import { flip } from './rearrange.js';
import { resampleImage } from './resample-image.js';

export interface UpfirdnOptions {
  up?: number | Pair;
  down?: number | Pair;
  /** Zeros added after upsampling. A negative amount crops. */
  padding?: number | Padding;
}

/** One axis, once zeros have been put between its pixels and around them. */
interface SpreadAxis {
  length: number;
  /** The pixel at a position. It is a fraction, or out of range, where there is a zero. */
  sourceOf: (position: number) => number;
}

/**
 * StyleGAN2's resampling (Karras et al., 2020) on NHWC input: puts `up - 1` zeros after each pixel,
 * pads, convolves each channel with the kernel, and keeps every `down`-th pixel. It applies no gain.
 *
 * A kernel given as plain numbers stands for their outer product, and is the faster form: it filters
 * each axis by itself and never visits a zero.
 */
export function upfirdn2d(
  x: Tensor4D,
  kernel: Tensor2D | readonly number[],
  { up = 1, down = 1, padding = 0 }: UpfirdnOptions = {},
): Tensor4D {
  const [left, right, top, bottom] = toPadding(padding);
  const [factors, stride] = [toPair(up), toPair(down)];
  const size = isTensor(kernel) ? kernel.shape : toPair(kernel.length);
  const axes = [
    spreadAxis(x.shape[1], factors[0], top, bottom),
    spreadAxis(x.shape[2], factors[1], left, right),
  ];

  if (![...factors, ...stride].every((factor) => Number.isInteger(factor) && factor > 0)) {
    throw new RangeError('upfirdn2d: up and down must be whole and positive');
  }
  if (size.length !== 2 || axes.some(({ length }, axis) => length < size[axis])) {
    const padded = formatShape(axes.map(({ length }) => length));
    throw new RangeError(`upfirdn2d: a kernel of ${formatShape(size)} does not fit in ${padded}`);
  }
  return isTensor(kernel)
    ? filterWhole(x, kernel, axes, stride)
    : filterEachAxis(x, kernel, axes, stride);
}

function spreadAxis(length: number, up: number, before: number, after: number): SpreadAxis {
  return { length: before + length * up + after, sourceOf: (position) => (position - before) / up };
}

function filterWhole(x: Tensor4D, kernel: Tensor2D, axes: SpreadAxis[], stride: Pair): Tensor4D {
  const [rows, columns] = axes;
  const channels = x.shape[3];

  return tidy(() => {
    const wide = readAxis(x, 2, columns.length, columns.sourceOf);
    const spread = readAxis(wide, 1, rows.length, rows.sourceOf);
    const weight = broadcastTo(flip(kernel, [0, 1]), [channels, 1, ...kernel.shape]);
    return conv2d(spread, weight, { stride, groups: channels });
  });
}

function filterEachAxis(
  x: Tensor4D,
  kernel: readonly number[],
  axes: SpreadAxis[],
  stride: Pair,
): Tensor4D {
  const flipped = kernel.toReversed();
  const [rows, columns] = axes.map(({ length, sourceOf }, axis) => {
    const pixels = x.shape[axis + 1];
    const outputs = Math.floor((length - kernel.length) / stride[axis]) + 1;
    return axisMap(pixels, outputs, (position) =>
      flipped
        .map((weight, tap): Tap => [sourceOf(position * stride[axis] + tap), weight])
        .filter(([source]) => Number.isInteger(source) && source >= 0 && source < pixels),
    );
  });
  return resampleImage(x, rows, columns);
}
