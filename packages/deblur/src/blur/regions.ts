/** Between a region of an image, of any depth and channels, and RGB values from 0 to 1. */
import { greyOf } from '@limpid/core/inference';
import type { Region } from '@limpid/core/pixels';
import type { Image } from '@limpid/fileio/image';
import { tensor, type Tensor4D } from '@limpid/ops';

/** Folds a position into an axis, without repeating the edge. */
export function reflect(position: number, length: number): number {
  const period = Math.max(1, 2 * (length - 1));
  const phase = Math.abs(position) % period;
  return Math.min(phase, period - phase);
}

/** The region may reach beyond the image, which is then reflected. Alpha is left out. */
export function readRegion(image: Image, { top, left, height, width }: Region): Tensor4D {
  const values = new Float32Array(height * width * 3);
  const white = 2 ** image.depth - 1;
  const colourStep = image.channels >= 3 ? 1 : 0;
  const columns = Array.from({ length: width }, (_, x) => reflect(left + x, image.width));

  let to = 0;
  for (let y = 0; y < height; y++) {
    const row = reflect(top + y, image.height) * image.width;
    for (const column of columns) {
      const from = (row + column) * image.channels;
      for (let colour = 0; colour < 3; colour++) {
        values[to++] = image.data[from + colour * colourStep] / white;
      }
    }
  }
  return tensor(values, [1, height, width, 3]);
}

/**
 * Mixes values into the part of a region that lies in the image, in place, and leaves its alpha.
 * `shareAt` takes a position in the region, and gives the share of the new value.
 */
export function writeRegion(
  image: Image,
  { top, left, height, width }: Region,
  values: Float32Array,
  shareAt: (y: number, x: number) => number = () => 1,
): void {
  const { data, channels } = image;
  const white = 2 ** image.depth - 1;
  const clamped = (index: number): number => Math.min(1, Math.max(0, values[index]));
  const mix = (index: number, value: number, share: number): void => {
    data[index] = Math.round(data[index] + (value * white - data[index]) * share);
  };

  for (let y = 0; y < Math.min(height, image.height - top); y++) {
    for (let x = 0; x < Math.min(width, image.width - left); x++) {
      const from = (y * width + x) * 3;
      const to = ((top + y) * image.width + left + x) * channels;
      const share = shareAt(y, x);
      if (channels < 3) {
        mix(to, greyOf(clamped(from), clamped(from + 1), clamped(from + 2)), share);
      } else {
        for (let colour = 0; colour < 3; colour++) {
          mix(to + colour, clamped(from + colour), share);
        }
      }
    }
  }
}
