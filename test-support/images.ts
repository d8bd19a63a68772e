import { createRequire } from 'node:module';
import { join } from 'node:path';

import { ROOT } from './paths.js';

/** The image library itself, to write and read files without going through Limpid. */
export const sharp = createRequire(join(ROOT, 'packages', 'fileio', 'package.json'))('sharp');

/** Pixels whose samples are `sampleAt(x, y, channel)`, ready for `new Image`. */
export function paint(width, height, channels, sampleAt, Samples = Uint8Array) {
  const data = Samples.from({ length: width * height * channels }, (_, index) => {
    const pixel = Math.floor(index / channels);
    return sampleAt(pixel % width, Math.floor(pixel / width), index % channels);
  });
  return { width, height, channels, data };
}

/** Repeatable noise, in which no sample resembles its neighbours. */
export function noise(width, height, channels, Samples = Uint8Array) {
  let state = 1;
  const next = () => (state = (state * 48271) % 0x7fffffff);
  return paint(width, height, channels, next, Samples);
}

export function pixelAt({ width, channels, data }, x, y): number[] {
  const start = (y * width + x) * channels;
  return [...data.subarray(start, start + channels)];
}

/** `NaN` for arrays of different lengths, which fails any comparison. */
export function largestDifference(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let largest = a.length === b.length ? 0 : NaN;
  for (let index = 0; index < a.length; index++) {
    largest = Math.max(largest, Math.abs(a[index] - b[index]));
  }
  return largest;
}
