import { scaledSize } from '@limpid/core/inference';
import { LimpidError } from '@limpid/fileio/base';
import type { Size } from '@limpid/fileio/image';

/** The size at which an image is translated: its own, or that with this shorter side. */
export function workingSize({ width, height }: Size, shorterSide: number | undefined): Size {
  if (shorterSide === undefined) {
    return { width, height };
  }
  if (!Number.isInteger(shorterSide) || shorterSide < 1) {
    throw new LimpidError(`size must be a whole number of pixels above zero, not ${shorterSide}`);
  }
  return scaledSize({ width, height }, shorterSide / Math.min(width, height));
}
