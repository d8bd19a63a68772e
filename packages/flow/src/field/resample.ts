import type { PixelArray } from '@limpid/core/contracts';
import { allocateLike } from '@limpid/core/pixels';
import type { Size } from '@limpid/fileio/image';

import type { Affine } from './affine.js';

/** What lies beyond a picture: its edge repeated, or zeros. */
export type Border = 'edge' | 'zero';

export function sizeOf({ shape: [height, width] }: PixelArray): Size {
  return { width, height };
}

/**
 * Moves a picture by `motion` onto a canvas of `size`. Readings are bilinear and not antialiased,
 * as OpenCV's are. The type of the samples is kept, so integers are rounded.
 */
export function resample(
  { shape, data }: PixelArray,
  motion: Affine,
  size: Size,
  border: Border = 'edge',
): PixelArray {
  const [height, width, channels] = shape;
  const { xx, xy, x0, yx, yy, y0 } = motion.inverse();
  const moved = allocateLike(data, size.width * size.height * channels);
  const rounding = data instanceof Float32Array ? 0 : 0.5;
  const outsideWeight = border === 'edge' ? 1 : 0;

  for (let row = 0, to = 0; row < size.height; row++) {
    for (let column = 0; column < size.width; column++) {
      const x = xx * column + xy * row + x0;
      const y = yx * column + yy * row + y0;
      let left = Math.floor(x);
      let top = Math.floor(y);
      let right = left + 1;
      let bottom = top + 1;
      let rightWeight = x - left;
      let leftWeight = 1 - rightWeight;
      let bottomWeight = y - top;
      let topWeight = 1 - bottomWeight;

      if (left < 0 || top < 0 || right >= width || bottom >= height) {
        leftWeight *= isWithin(left, width) ? 1 : outsideWeight;
        rightWeight *= isWithin(right, width) ? 1 : outsideWeight;
        topWeight *= isWithin(top, height) ? 1 : outsideWeight;
        bottomWeight *= isWithin(bottom, height) ? 1 : outsideWeight;
        left = clamp(left, 0, width - 1);
        right = clamp(right, 0, width - 1);
        top = clamp(top, 0, height - 1);
        bottom = clamp(bottom, 0, height - 1);
      }

      const upper = ((top * width + left) * channels) | 0;
      const lower = ((bottom * width + left) * channels) | 0;
      const step = ((right - left) * channels) | 0;
      for (let c = 0; c < channels; c++) {
        moved[to++] =
          topWeight * (leftWeight * data[upper + c] + rightWeight * data[upper + step + c]) +
          bottomWeight * (leftWeight * data[lower + c] + rightWeight * data[lower + step + c]) +
          rounding;
      }
    }
  }
  return { shape: [size.height, size.width, channels], data: moved };
}

export function clamp(value: number, lowest: number, highest: number): number {
  return value < lowest ? lowest : value > highest ? highest : value;
}

function isWithin(index: number, length: number): boolean {
  return index >= 0 && index < length;
}
