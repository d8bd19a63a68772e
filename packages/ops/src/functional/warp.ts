/** Warping by a grid (Jaderberg et al., 2015) or by a flow. Both hold x before y. */
import { detach } from '../autograd/differentiate.js';
import { needsGradient } from '../autograd/tape.js';
import { add, addScaled, div, mul, sub } from '../primitives/arithmetic.js';
import { reshape } from '../primitives/layout.js';
import { abs, round } from '../primitives/math.js';
import { matMul } from '../primitives/matmul.js';
import { clamp, greater, where } from '../primitives/selection.js';
import { formatShape, isSameShape, type Pair } from '../shape.js';
import { full, type Tensor3D, type Tensor4D, tidy } from '../tensor.js';
import { split } from './rearrange.js';
import { sampleBilinear, sampleNearest } from './sample-pixels.js';
import { tabulate } from './tabulate.js';

export interface WarpOptions {
  mode?: 'bilinear' | 'nearest';
  /** What lies outside the image. */
  paddingMode?: 'zeros' | 'border' | 'reflection';
  /** Puts -1 and 1 on the centres of the corner pixels, rather than on their outer edges. */
  alignCorners?: boolean;
}

/** PyTorch's `grid_sample` on NHWC input. The grid is [batch, height, width, 2], from -1 to 1. */
export function gridSample(x: Tensor4D, grid: Tensor4D, options: WarpOptions = {}): Tensor4D {
  if (x.rank !== 4 || !isSameShape(grid.shape, [x.shape[0], grid.shape[1], grid.shape[2], 2])) {
    throw new RangeError(
      `gridSample: a grid of ${formatShape(grid.shape)} does not fit images of ` +
        `${formatShape(x.shape)}. It needs the same batch size and two channels.`,
    );
  }

  return warp(x, grid, options, (coordinates, axis) => {
    const last = x.shape[axis] - 1;
    const reach = (options.alignCorners ? last : last + 1) / 2;
    return addScaled(full([1, 1, 1, 1], last / 2), coordinates, reach);
  });
}

/**
 * Reads each pixel `p` of the result from `p + flow(p)`, with the flow in pixels. Unlike in
 * {@link gridSample}, corners are aligned by default, and only then does a zero flow change nothing.
 */
export function flowWarp(x: Tensor4D, flow: Tensor4D, options: WarpOptions = {}): Tensor4D {
  if (x.rank !== 4 || !isSameShape(flow.shape, x.shape.with(3, 2))) {
    throw new RangeError(
      `flowWarp: a flow of ${formatShape(flow.shape)} does not fit images of ` +
        `${formatShape(x.shape)}. It needs the same size and two channels.`,
    );
  }
  const { alignCorners = true } = options;

  return warp(x, flow, { ...options, alignCorners }, (shift, axis) => {
    const length = x.shape[axis];
    // BasicSR divides by `length - 1` to make a grid, however that grid is then read.
    const scale = (alignCorners ? length - 1 : length) / Math.max(length - 1, 1);
    const shape = [1, 1, 1, 1].with(axis, length);
    const unshifted = tabulate(shape, (pixel) => pixel * scale - (alignCorners ? 0 : 0.5));
    return addScaled(unshifted as Tensor4D, shift, scale);
  });
}

/** The grid of the given height and width that [batch, 2, 3] affine matrices describe. */
export function affineGrid(
  theta: Tensor3D,
  [height, width]: Pair,
  { alignCorners = false }: Pick<WarpOptions, 'alignCorners'> = {},
): Tensor4D {
  const [batch] = theta.shape;
  if (!isSameShape(theta.shape, [batch, 2, 3])) {
    throw new RangeError(`affineGrid: expected [batch, 2, 3], not ${formatShape(theta.shape)}`);
  }
  const coordinate = (pixel: number, length: number): number =>
    (2 * pixel + 1 - length) / (alignCorners ? Math.max(length - 1, 1) : length);

  return tidy(() => {
    const points = tabulate([1, height * width, 3], (index) => {
      const pixel = Math.floor(index / 3);
      if (index % 3 === 0) {
        return coordinate(pixel % width, width);
      }
      return index % 3 === 1 ? coordinate(Math.floor(pixel / width), height) : 1;
    });
    return reshape(matMul(points, theta, { transposeB: true }), [batch, height, width, 2]);
  });
}

/** `toPixels` turns the field's channel for an axis of the image into pixel coordinates. */
function warp(
  x: Tensor4D,
  field: Tensor4D,
  options: WarpOptions,
  toPixels: (channel: Tensor4D, axis: 1 | 2) => Tensor4D,
): Tensor4D {
  const sample = options.mode === 'nearest' ? sampleNearest : sampleBilinear;
  return tidy(() => {
    const [horizontal, vertical] = split(field, 2);
    const rows = bringInside(toPixels(vertical, 1), x.shape[1], options);
    const columns = bringInside(toPixels(horizontal, 2), x.shape[2], options);
    return sample(x, rows, columns);
  });
}

function bringInside(pixels: Tensor4D, length: number, options: WarpOptions): Tensor4D {
  const { paddingMode = 'zeros', alignCorners } = options;
  switch (paddingMode) {
    case 'zeros':
      return pixels;
    case 'border':
      return stopAtEdges(pixels, length - 1);
    case 'reflection': {
      const margin = alignCorners ? 0 : 0.5;
      const period = Math.max(2 * (length - 1 + 2 * margin), 1);
      const fromMirror = add(pixels, margin);
      const folded = abs(addScaled(fromMirror, round(div(fromMirror, period)), -period));
      return stopAtEdges(sub(folded, margin), length - 1);
    }
  }
}

/** Unlike `clamp`, this passes no gradient at the edges themselves, where a zero flow lands. */
function stopAtEdges(pixels: Tensor4D, last: number): Tensor4D {
  const clamped = clamp(detach(pixels), 0, last);
  return needsGradient(pixels)
    ? where(mul(greater(pixels, 0), greater(last, pixels)), pixels, clamped)
    : clamped;
}
