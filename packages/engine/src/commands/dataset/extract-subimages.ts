import { crop, toPixelArray } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';

import { type Derivation, type DerivationFlags, deriveImages } from './derived-images.js';

/** DIV2K's `0001x4` loses its `x4`, so that its squares are named like those of `0001`. */
const DIV2K_SCALE = /(?<=\d)x[2348]$/;

export interface SubimageFlags extends DerivationFlags {
  readonly cropSize: number;
  readonly step?: number;
  readonly threshSize: number;
}

/** Cuts and numbers the squares as BasicSR does, so that its lists of them stay valid. */
export function extractSubimages(source: string, flags: SubimageFlags): Promise<void> {
  const { output, cropSize } = flags;

  const derivation: Derivation = {
    folders: [output],
    rename: (stem) => stem.replace(DIV2K_SCALE, ''),

    *derive(image, stem, uri) {
      if (Math.min(image.width, image.height) < cropSize) {
        throw new LimpidError(
          `${uri} is ${image.width}×${image.height}, too small for a square of ${cropSize}. ` +
            'Lower --crop-size to include it.',
        );
      }

      let number = 0;
      for (const top of offsets(image.height, flags)) {
        for (const left of offsets(image.width, flags)) {
          const region = { top, left, height: cropSize, width: cropSize };
          yield {
            folder: output,
            stem: `${stem}_s${String(++number).padStart(3, '0')}`,
            pixels: () => crop(toPixelArray(image), region),
          };
        }
      }
    },
  };
  return deriveImages(source, derivation, flags);
}

/** Even steps along a side, and one more square against its end if they leave too wide a margin. */
function offsets(side: number, flags: SubimageFlags): number[] {
  const { cropSize, step = Math.ceil(cropSize / 2), threshSize } = flags;
  const room = side - cropSize;
  const even = Array.from({ length: Math.floor(room / step) + 1 }, (_, index) => index * step);
  return room % step > threshSize ? [...even, room] : even;
}
