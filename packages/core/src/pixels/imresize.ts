import { LimpidError } from '@limpid/fileio/base';

import type { PixelArray } from '../contracts/index.js';
import { applyTaps, cubic, type Taps } from './taps.js';

export interface ImresizeOptions {
  /** Whether shrinking widens the kernel, so that fine patterns blur and do not alias. */
  readonly antialias?: boolean;
}

const KERNEL_WIDTH = 4;

/**
 * Resizes as MATLAB's bicubic `imresize` does, which is how the inputs of the super-resolution
 * benchmarks were made. `scale` is one factor or [vertical, horizontal], and each side becomes
 * `ceil(side * scale)`. Integer pixels are rounded and clamped once, at the end; floats are neither.
 */
export function imresize(
  pixels: PixelArray,
  scale: number | readonly [number, number],
  { antialias = true }: ImresizeOptions = {},
): PixelArray {
  const [height, width] = pixels.shape;
  const [scaleY, scaleX] = typeof scale === 'number' ? [scale, scale] : scale;
  const rows = cubicTaps(height, scaleY, antialias);
  const columns = cubicTaps(width, scaleX, antialias);
  return applyTaps(pixels, rows, columns);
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

/** Folds an index into the image, repeating the edge pixel. */
function mirror(index: number, side: number): number {
  const period = 2 * side;
  const folded = ((index % period) + period) % period;
  return folded < side ? folded : period - 1 - folded;
}
