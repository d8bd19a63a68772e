import { type PixelArray, whiteLevel } from '../contracts/index.js';
import { allocateLike } from './allocate.js';

/** Output `i` is the sum over `t < count` of `weights[i * count + t]` times input `sources[i * count + t]`. */
export interface Taps {
  readonly length: number;
  readonly count: number;
  readonly sources: Int32Array;
  readonly weights: Float64Array;
}

/** Filters an image down its columns and along its rows. Integer pixels are rounded once, at the end. */
export function applyTaps({ shape, data }: PixelArray, rows: Taps, columns: Taps): PixelArray {
  const [, width, channels] = shape;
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

/** The cubic convolution kernel (Keys, 1981). */
export function cubic(offset: number, a = -0.5): number {
  const x = Math.abs(offset);
  if (x <= 1) {
    return ((a + 2) * x - (a + 3)) * x * x + 1;
  }
  return x < 2 ? ((a * x - 5 * a) * x + 8 * a) * x - 4 * a : 0;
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
