/** PyTorch's pools on NHWC input. A window is a rectangle, so each axis has cells of its own. */
import { largestOfCells } from '../primitives/max-pool.js';
import { axisMap, type Tap } from '../primitives/resample.js';
import { formatShape, type Pair, toPair } from '../shape.js';
import type { Tensor4D } from '../tensor.js';
import { resampleImage } from './resample-image.js';

export interface PoolOptions {
  /** By default, the size of the window. */
  stride?: number | Pair;
  /** Added on both sides. At most half of the window. */
  padding?: number | Pair;
  /** Keeps a last window that hangs over the edge. */
  ceilMode?: boolean;
}

export interface AvgPoolOptions extends PoolOptions {
  /** Whether the padding counts as zeros in the average. By default it does. */
  countIncludePad?: boolean;
}

/** The pixels of one axis that an output reads, from `start` up to `end`. */
interface Cell {
  start: number;
  end: number;
  /** What an average divides by. */
  count: number;
}

/** The gradient goes to the first largest value of each window, in row-major order. */
export function maxPool2d(x: Tensor4D, size: number | Pair, options: PoolOptions = {}): Tensor4D {
  return largest(x, slidingCells(x, toPair(size), options));
}

export function avgPool2d(
  x: Tensor4D,
  size: number | Pair,
  options: AvgPoolOptions = {},
): Tensor4D {
  return average(x, slidingCells(x, toPair(size), options));
}

export function adaptiveMaxPool2d(x: Tensor4D, outputSize: number | Pair): Tensor4D {
  return largest(x, adaptiveCells(x, toPair(outputSize)));
}

export function adaptiveAvgPool2d(x: Tensor4D, outputSize: number | Pair): Tensor4D {
  return average(x, adaptiveCells(x, toPair(outputSize)));
}

/** Neighbouring cells overlap where `to` does not divide `from`. */
export function adaptiveCell(position: number, from: number, to: number): Cell {
  const start = Math.floor((position * from) / to);
  const end = Math.ceil(((position + 1) * from) / to);
  return { start, end, count: end - start };
}

export function averagingTaps({ start, end, count }: Cell): Tap[] {
  return Array.from({ length: end - start }, (_, i) => [start + i, 1 / count]);
}

function adaptiveCells(x: Tensor4D, outputSize: Pair): Cell[][] {
  return outputSize.map((to, axis) => {
    const from = x.shape[axis + 1];
    if (!Number.isInteger(to) || to < 1) {
      throw new RangeError(`cannot pool ${from} pixels to ${to}`);
    }
    return Array.from({ length: to }, (_, position) => adaptiveCell(position, from, to));
  });
}

function slidingCells(x: Tensor4D, window: Pair, options: AvgPoolOptions): Cell[][] {
  const { ceilMode = false, countIncludePad = true } = options;

  return window.map((size, axis) => {
    const length = x.shape[axis + 1];
    const stride = toPair(options.stride ?? window)[axis];
    const padding = toPair(options.padding ?? 0)[axis];
    const steps = (ceilMode ? Math.ceil : Math.floor)((length + 2 * padding - size) / stride);
    const isSound = [size - 1, stride - 1, padding, size - 2 * padding, steps].every(
      (value) => Number.isInteger(value) && value >= 0,
    );
    if (!isSound) {
      throw new RangeError(
        `cannot pool ${length} pixels with a window of ${size}, a stride of ${stride} and a ` +
          `padding of ${padding}: the window must fit, and be at least twice the padding`,
      );
    }

    return Array.from({ length: steps + 1 }, (_, step) => step * stride - padding)
      .filter((first) => first < length)
      .map((first) => {
        const start = Math.max(first, 0);
        const end = Math.min(first + size, length);
        const withPadding = Math.min(size, length + padding - first);
        return { start, end, count: countIncludePad ? withPadding : end - start };
      });
  });
}

function average(x: Tensor4D, cellsByAxis: Cell[][]): Tensor4D {
  const [rows, columns] = cellsByAxis.map((cells, axis) =>
    axisMap(x.shape[axis + 1], cells.length, (position) => averagingTaps(cells[position])),
  );
  return resampleImage(x, rows, columns);
}

function largest(x: Tensor4D, cellsByAxis: Cell[][]): Tensor4D {
  if (x.rank !== 4) {
    throw new RangeError(`cannot pool ${formatShape(x.shape)}: it needs the four axes of NHWC`);
  }
  const [rows, columns] = cellsByAxis.map((cells, axis) => ({
    length: x.shape[axis + 1],
    starts: Int32Array.from(cells, ({ start }) => start),
    ends: Int32Array.from(cells, ({ end }) => end),
  }));
  return largestOfCells(x, rows, columns);
}
