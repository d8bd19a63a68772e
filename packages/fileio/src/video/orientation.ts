/** The quarter turns and flips by which a player shows a stored picture upright. */
import type { Size } from '../image/index.js';

/** Rows and columns are swapped first, and the flips follow. */
export interface Orientation {
  readonly transposes: boolean;
  readonly flipsAcross: boolean;
  readonly flipsDown: boolean;
}

export const UPRIGHT: Orientation = { transposes: false, flipsAcross: false, flipsDown: false };

const MATRIX_BYTES = 36;

/** Reads a 3 × 3 display matrix, to the nearest quarter turn. */
export function orientationOfMatrix(matrix: Buffer | null): Orientation {
  if (matrix === null || matrix.length < MATRIX_BYTES) {
    return UPRIGHT;
  }
  const [a, b, c, d] = [0, 1, 3, 4].map((index) => matrix.readInt32LE(4 * index));
  return Math.abs(b) > Math.abs(a)
    ? { transposes: true, flipsAcross: c < 0, flipsDown: b < 0 }
    : { transposes: false, flipsAcross: a < 0, flipsDown: d < 0 };
}

export function matrixOfOrientation({ transposes, flipsAcross, flipsDown }: Orientation): Buffer {
  const [x, y] = [flipsAcross, flipsDown].map((flips) => (flips ? -1 : 1) * 2 ** 16);
  const [a, b, c, d] = transposes ? [0, y, x, 0] : [x, 0, 0, y];
  return Buffer.from(Int32Array.of(a, b, 0, c, d, 0, 0, 0, 2 ** 30).buffer);
}

/** FFmpeg's filters from stored to upright. Each is its own inverse, so reversed they go back. */
export function uprightFilters({ transposes, flipsAcross, flipsDown }: Orientation): string[] {
  return [
    ...(transposes ? ['transpose=cclock_flip'] : []),
    ...(flipsAcross ? ['hflip'] : []),
    ...(flipsDown ? ['vflip'] : []),
  ];
}

export function turnSize({ width, height }: Size, { transposes }: Orientation): Size {
  return transposes ? { width: height, height: width } : { width, height };
}
