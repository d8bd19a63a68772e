import { LimpidError } from '@limpid/fileio/base';

import { type PixelArray, whiteLevel } from '../contracts/index.js';
import { allocateLike } from './allocate.js';

export interface ImresizeOptions {
  /** Whether shrinking widens the kernel, so that fine patterns blur and do not alias. */
  readonly antialias?: boolean;
}

/** Output `i` is the sum over `t < count` of `weights[i * count + t]` times input `sources[i * count + t]`. */
interface Taps {
  readonly length: number;
  readonly count: number;
  readonly sources: Int32Array;
  readonly weights: Float64Array;
}

const KERNEL_WIDTH = 4;

/**
 * Resizes as MATLAB's bicubic `imresize` does, which is how the inputs of the super-resolution
 * benchmarks were made. `scale` is one factor or [vertical, horizontal], and each side becomes
 * `ceil(side * scale)`. Integer pixels are rounded and clamped once, at the end; floats are neither.
 */
export function imresize(
  { shape, data }: PixelArray,
  scale: number | readonly [number, number],
  { antialias = true }: ImresizeOptions = {},
): PixelArray {
  const [height, width, channels] = shape;
  const [scaleY, scaleX] = typeof scale === 'number' ? [scale, scale] : scale;
  const rows = cubicTaps(height, scaleY, antialias);
  const columns = cubicTaps(width, scaleX, antialias);

  const resized = allocateLike(data, rows.length * columns.length * channels);
  const wideRow = new Float64Array(width * channels);
  const row = new Float64Array(columns.length * channels);

  for (let y = 0; y < rows.length; y++) {
    blendRows(data, rows, y, wideRow);
    blendColumns(wideRow, columns, channels, row);
    if (!(resized instanceof Float32Array)) {
      roundToLevels(row, whiteLevel(resized));
    }
    resized.set(row, y * row.length);
  }
  return { shape: [rows.length, columns.length, channels], data: resized };
}

/** The length that {@link imresize} gives a side. */
export function resizedLength(side: number, scale: number): number {
  // 100 * 0.07 is a hair above 7 in binary, which must not become 8.
  return Math.max(1, Math.ceil(side * scale - 1e-9));
}

/** The inputs, with their weights, that {@link imresize} blends for each position along a side. */
export function imresizeTaps(side: number, scale: number): [index: number, weight: number][][] {
  const { length, count, sources, weights } = cubicTaps(side, scale, true);
  return Array.from({ length }, (_, i) =>
    Array.from({ length: count }, (_, t) => [sources[i * count + t], weights[i * count + t]]),
  );
}

function cubicTaps(side: number, scale: number, antialias: boolean): Taps {
  if (!(scale > 0 && Number.isFinite(scale))) {
    throw new LimpidError(`imresize: expected a positive scale, received ${scale}`);
  }

  const length = resizedLength(side, scale);
  const stretch = antialias && scale < 1 ? 1 / scale : 1;
  const count = Math.ceil(KERNEL_WIDTH * stretch);
  const sources = new Int32Array(length * count);
  const weights = new Float64Array(length * count);

  for (let i = 0; i < length; i++) {
    const centre = (i + 0.5) / scale - 0.5;
    const first = Math.floor(centre - (KERNEL_WIDTH * stretch) / 2) + 1;
    let total = 0;

    for (let t = 0; t < count; t++) {
      sources[i * count + t] = mirror(first + t, side);
      weights[i * count + t] = cubic((first + t - centre) / stretch);
      total += weights[i * count + t];
    }
    for (let t = 0; t < count; t++) {
      weights[i * count + t] /= total;
    }
  }
  return { length, count, sources, weights };
}

/** The cubic convolution kernel with a = -0.5 (Keys, 1981). */
function cubic(offset: number): number {
  const x = Math.abs(offset);
  if (x <= 1) {
    return (1.5 * x - 2.5) * x * x + 1;
  }
  return x < 2 ? ((-0.5 * x + 2.5) * x - 4) * x + 2 : 0;
}

/** Folds an index into the image, repeating the edge pixel. */
function mirror(index: number, side: number): number {
  const period = 2 * side;
  const folded = ((index % period) + period) % period;
  return folded < side ? folded : period - 1 - folded;
}

function blendRows(data: PixelArray['data'], taps: Taps, y: number, row: Float64Array): void {
  row.fill(0);
  for (let t = y * taps.count; t < (y + 1) * taps.count; t++) {
    const start = taps.sources[t] * row.length;
    const weight = taps.weights[t];
    for (let i = 0; i < row.length; i++) {
      row[i] += weight * data[start + i];
    }
  }
}

function blendColumns(from: Float64Array, taps: Taps, channels: number, to: Float64Array): void {
  const { length, count, sources, weights } = taps;
  for (let x = 0; x < length; x++) {
    for (let c = 0; c < channels; c++) {
      let value = 0;
      for (let t = x * count; t < (x + 1) * count; t++) {
        value += weights[t] * from[sources[t] * channels + c];
      }
      to[x * channels + c] = value;
    }
  }
}

function roundToLevels(row: Float64Array, white: number): void {
  for (let i = 0; i < row.length; i++) {
    row[i] = Math.min(Math.max(Math.floor(row[i] + 0.5), 0), white);
  }
}
