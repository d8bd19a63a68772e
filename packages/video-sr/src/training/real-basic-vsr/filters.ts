/** OpenCV's filters on plain arrays, since a loader's threads have no tensors. Results are floats. */
import type { PixelArray } from '@limpid/core/contracts';
import { toFloat } from '@limpid/core/pixels';

import { bounce } from '../../frame-window.js';

const WHITE = 255;

export interface SharpeningOptions {
  readonly kernelSize: number;
  /** With 0 it follows from the size, by OpenCV's rule. */
  readonly sigma: number;
  readonly weight: number;
  /** Out of 255. Areas with fainter detail are left alone. */
  readonly threshold: number;
}

/**
 * Blurs as `filter2D` does, reflecting at the borders. The kernel has odd sides, and is the same when
 * it is turned half round, so each weight serves two pixels.
 */
export function blur(pixels: PixelArray, kernel: PixelArray): PixelArray {
  const [height, width, channels] = pixels.shape;
  const [rows, columns] = kernel.shape;
  const padded = reflected(toFloat(pixels), rows >> 1, columns >> 1);
  const stride = (width + columns - 1) * channels;
  const length = width * channels;
  const middle = kernel.data.length >> 1;
  const farthest = (rows - 1) * stride + (columns - 1) * channels;
  const data = new Float32Array(height * length);
  const row = new Float64Array(length);

  for (let y = 0; y < height; y++) {
    row.fill(0);
    for (let tap = 0; tap <= middle; tap++) {
      const offset = Math.floor(tap / columns) * stride + (tap % columns) * channels;
      const weight = tap === middle ? kernel.data[tap] / 2 : kernel.data[tap];
      addPairs(row, padded, y * stride + offset, y * stride + farthest - offset, weight);
    }
    data.set(row, y * length);
  }
  return { shape: pixels.shape, data };
}

/** Real-ESRGAN's unsharp mask, which fades in round the places that have detail. */
export function sharpen(pixels: PixelArray, options: SharpeningOptions): PixelArray {
  const { weight, threshold } = options;
  const bell = gaussian(options);
  const soften = (data: PixelArray['data']): PixelArray['data'] => {
    const across = blur({ shape: pixels.shape, data }, { shape: [1, bell.length], data: bell });
    return blur(across, { shape: [bell.length, 1], data: bell }).data;
  };

  const { shape, data } = toFloat(pixels);
  const detail = soften(data).map((soft, i) => data[i] - soft);
  const mask = soften(detail.map((value) => Number(Math.abs(value) * WHITE > threshold)));
  return {
    shape,
    data: data.map((value, i) => {
      const sharp = Math.min(Math.max(value + weight * detail[i], 0), 1);
      return value + mask[i] * (sharp - value);
    }),
  };
}

function gaussian({ kernelSize, sigma }: SharpeningOptions): Float32Array {
  const reach = kernelSize >> 1;
  const deviation = sigma > 0 ? sigma : 0.3 * (reach - 1) + 0.8;
  const bell = Array.from({ length: kernelSize }, (_, i) =>
    Math.exp(-0.5 * ((i - reach) / deviation) ** 2),
  );
  const total = bell.reduce((sum, each) => sum + each);
  return Float32Array.from(bell, (each) => each / total);
}

function reflected({ shape, data }: PixelArray, down: number, across: number): Float32Array {
  const [height, width, channels] = shape;
  const columns = Array.from({ length: width + 2 * across }, (_, x) => bounce(x - across, width));
  const padded = new Float32Array((height + 2 * down) * columns.length * channels);

  let to = 0;
  for (let y = -down; y < height + down; y++) {
    const start = bounce(y, height) * width;
    for (const x of columns) {
      for (let c = 0; c < channels; c++) {
        padded[to++] = data[(start + x) * channels + c];
      }
    }
  }
  return padded;
}

function addPairs(
  row: Float64Array,
  from: Float32Array,
  a: number,
  b: number,
  weight: number,
): void {
  for (let i = 0; i < row.length; i++) {
    row[i] += weight * (from[a + i] + from[b + i]);
  }
}
