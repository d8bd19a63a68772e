import type { PixelArray } from '@limpid/core/contracts';
import { cropToMultiple, imresize, toPixelArray } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';

import { type Derivation, type DerivationFlags, deriveImages } from './derived-images.js';

export interface DownscaleFlags extends DerivationFlags {
  readonly scale: number;
  readonly gt?: string;
}

export function downscale(source: string, flags: DownscaleFlags): Promise<void> {
  const { output, gt, scale } = flags;

  const derivation: Derivation = {
    folders: gt === undefined ? [output] : [output, gt],

    *derive(image, stem, uri) {
      if (Math.min(image.width, image.height) < scale) {
        const size = `${image.width}×${image.height}`;
        throw new LimpidError(`${uri} is ${size}, which is too small to shrink ${scale} times.`);
      }

      const trimmed = cropToMultiple(toPixelArray(image), scale);
      yield { folder: output, stem, pixels: () => shrink(trimmed, scale) };
      if (gt !== undefined) {
        yield { folder: gt, stem, pixels: () => trimmed };
      }
    },
  };
  return deriveImages(source, derivation, flags);
}

/** MATLAB rounds an integer image after each axis, and so do the published benchmark inputs. */
function shrink(pixels: PixelArray, scale: number): PixelArray {
  return imresize(imresize(pixels, [1 / scale, 1]), [1, 1 / scale]);
}
