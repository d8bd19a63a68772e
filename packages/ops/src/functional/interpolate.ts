import { type AxisMap, axisMap, type Tap } from '../primitives/resample.js';
import { type Pair, toPair } from '../shape.js';
import type { Tensor4D } from '../tensor.js';
import { adaptiveCell, averagingTaps } from './pooling.js';
import { resampleImage } from './resample-image.js';

export type InterpolationMode = 'nearest' | 'bilinear' | 'bicubic' | 'area';

export type InterpolateOptions = {
  mode?: InterpolationMode;
  /** Puts the centres of the corner pixels, rather than their outer edges, on one another. */
  alignCorners?: boolean;
} & ({ size: number | Pair; scale?: never } | { scale: number | Pair; size?: never });

/** The sharpness of PyTorch's cubic kernel. MATLAB and Pillow use -0.5. */
const CUBIC_A = -0.75;

/** PyTorch's `interpolate` on NHWC input. Like it, this does not antialias. */
export function interpolate(x: Tensor4D, options: InterpolateOptions): Tensor4D {
  const { mode = 'nearest', alignCorners = false } = options;
  if (alignCorners && (mode === 'nearest' || mode === 'area')) {
    throw new RangeError(`interpolate: alignCorners has no meaning in ${mode} mode`);
  }

  const [rows, columns] = [0, 1].map((axis) => mapOfAxis(x.shape[axis + 1], axis, options));
  return resampleImage(x, rows, columns);
}

function mapOfAxis(from: number, axis: number, options: InterpolateOptions): AxisMap {
  const { mode = 'nearest', alignCorners, size, scale } = options;
  const to = size === undefined ? Math.floor(from * toPair(scale)[axis]) : toPair(size)[axis];
  if (!Number.isInteger(to) || to < 1) {
    throw new RangeError(`interpolate: cannot resize ${from} pixels to ${to}`);
  }

  // Where a scale near 1 leaves the length as it is, PyTorch copies the axis, except in bicubic mode.
  if (to === from && mode !== 'bicubic') {
    return axisMap(from, to, (i) => [[i, 1]]);
  }

  const step = scale === undefined ? from / to : 1 / toPair(scale)[axis];
  const inside = (index: number): number => Math.min(Math.max(index, 0), from - 1);
  const centre = (i: number): number =>
    alignCorners ? (i * (from - 1)) / Math.max(to - 1, 1) : (i + 0.5) * step - 0.5;

  return axisMap(from, to, (i): Tap[] => {
    switch (mode) {
      case 'nearest':
        // PyTorch finds the index in float32, and the rounding decides which pixel is read.
        return [[inside(Math.floor(Math.fround(i * Math.fround(step)))), 1]];
      case 'area':
        return averagingTaps(adaptiveCell(i, from, to));
      case 'bilinear':
        return kernelTaps(centre(i), [0, 1], (distance) => 1 - distance, inside);
      case 'bicubic':
        return kernelTaps(centre(i), [-1, 0, 1, 2], cubic, inside);
    }
  });
}

function kernelTaps(
  centre: number,
  offsets: readonly number[],
  kernel: (distance: number) => number,
  inside: (index: number) => number,
): Tap[] {
  return offsets.map((offset) => {
    const index = Math.floor(centre) + offset;
    return [inside(index), kernel(Math.abs(index - centre))];
  });
}

function cubic(distance: number): number {
  return distance <= 1
    ? ((CUBIC_A + 2) * distance - (CUBIC_A + 3)) * distance ** 2 + 1
    : CUBIC_A * (((distance - 5) * distance + 8) * distance - 4);
}
