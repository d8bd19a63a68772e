import type { Image } from '@limpid/fileio/image';

import { type PixelArray, whiteLevel } from '../contracts/index.js';
import { allocateLike } from './allocate.js';

/** A view of an image's pixels, with all of its channels. */
export function toPixelArray({ height, width, channels, data }: Image): PixelArray {
  return { shape: [height, width, channels], data };
}

/** Three channels from any number: grey is repeated and alpha is dropped. */
export function toRgb(pixels: PixelArray): PixelArray {
  const channels = pixels.shape[2];
  return channels === 3 ? pixels : pickChannels(pixels, channels < 3 ? [0, 0, 0] : [0, 1, 2]);
}

/** An image of the listed channels, in that order. */
function pickChannels({ shape, data }: PixelArray, picks: readonly number[]): PixelArray {
  const [height, width, channels] = shape;
  const picked = allocateLike(data, height * width * picks.length);

  for (const [to, from] of picks.entries()) {
    for (let i = from, o = to; o < picked.length; i += channels, o += picks.length) {
      picked[o] = data[i];
    }
  }
  return { shape: [height, width, picks.length], data: picked };
}

/** The Y of ITU-R BT.601 in studio range, 16 to 235, as MATLAB's `rgb2ycbcr`. All are out of 255. */
export function luma(red: number, green: number, blue: number): number {
  return 16 + (65.481 * red + 128.553 * green + 24.966 * blue) / 255;
}

/** The unrounded {@link luma} of an RGB image. */
export function toLuma({ shape, data }: PixelArray): PixelArray {
  const [height, width, channels] = shape;
  const gain = 255 / whiteLevel(data);
  const plane = new Float32Array(height * width);

  for (let o = 0, i = 0; o < plane.length; o++, i += channels) {
    plane[o] = luma(gain * data[i], gain * data[i + 1], gain * data[i + 2]) / 255;
  }
  return { shape: [height, width, 1], data: plane };
}

/** One channel from any number, with the weights of BT.601 and the full range. */
export function toGrey(pixels: PixelArray): PixelArray {
  const { shape, data } = pixels;
  const [height, width, channels] = shape;
  if (channels < 3) {
    return pickChannels(pixels, [0]);
  }

  const grey = allocateLike(data, height * width);
  const rounding = data instanceof Float32Array ? 0 : 0.5;
  for (let o = 0, i = 0; o < grey.length; o++, i += channels) {
    grey[o] = 0.299 * data[i] + 0.587 * data[i + 1] + 0.114 * data[i + 2] + rounding;
  }
  return { shape: [height, width, 1], data: grey };
}

/** Floats with white at 1. */
export function toFloat(pixels: PixelArray): PixelArray {
  const { shape, data } = pixels;
  if (data instanceof Float32Array) {
    return pixels;
  }

  const white = whiteLevel(data);
  const floats = new Float32Array(data.length);
  for (let i = 0; i < data.length; i++) {
    floats[i] = data[i] / white;
  }
  return { shape, data: floats };
}

/** Rounds and clamps to 8 bits, as saving an image does. */
export function toBytes(pixels: PixelArray): PixelArray & { readonly data: Uint8Array } {
  const { shape, data } = pixels;
  if (data instanceof Uint8Array) {
    return { shape, data };
  }

  const gain = 255 / whiteLevel(data);
  // A clamped array rounds halves to even, like NumPy.
  const bytes = new Uint8ClampedArray(data.length);
  for (let i = 0; i < data.length; i++) {
    bytes[i] = gain * data[i];
  }
  return { shape, data: new Uint8Array(bytes.buffer) };
}
