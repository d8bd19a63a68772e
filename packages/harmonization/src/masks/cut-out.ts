import type { PixelArray } from '@limpid/core/contracts';
import { greyOf } from '@limpid/core/inference';
import { LimpidError } from '@limpid/fileio/base';
import type { Image } from '@limpid/fileio/image';

import { copyOf } from '../inference/canvas.js';

/** Where a cut-out's top left corner goes, in pixels. It may lie outside the background. */
export interface Position {
  readonly left: number;
  readonly top: number;
}

/**
 * Lays a cut-out over a background, by default in its middle. The result has the background's
 * channels, depth and metadata, and the mask is the cut-out's alpha.
 */
export function pasteCutOut(
  background: Image,
  cutOut: Image,
  position: Position = {
    left: Math.round((background.width - cutOut.width) / 2),
    top: Math.round((background.height - cutOut.height) / 2),
  },
): { image: Image; mask: PixelArray } {
  checkPosition(background, cutOut, position);
  const { width, height, channels, hasAlpha } = background;
  const { left, top } = position;
  const colours = channels - Number(hasAlpha);
  const [white, cutOutWhite] = [background, cutOut].map(({ depth }) => 2 ** depth - 1);
  const step = cutOut.channels < 3 ? 0 : 1;

  const image = copyOf(background);
  const { data } = image;
  const mask = new (cutOut.depth === 16 ? Uint16Array : Uint8Array)(width * height);
  const source = cutOut.data;

  for (let y = Math.max(top, 0); y < Math.min(top + cutOut.height, height); y++) {
    for (let x = Math.max(left, 0); x < Math.min(left + cutOut.width, width); x++) {
      const from = ((y - top) * cutOut.width + x - left) * cutOut.channels;
      const to = (y * width + x) * channels;
      mask[y * width + x] = cutOut.hasAlpha ? source[from + cutOut.channels - 1] : cutOutWhite;
      const opacity = mask[y * width + x] / cutOutWhite;
      if (opacity === 0) {
        continue;
      }

      const covered = hasAlpha ? opacity + (1 - opacity) * (data[to + colours] / white) : 1;
      for (let colour = 0; colour < colours; colour++) {
        const value =
          colours === 1
            ? greyOf(source[from], source[from + step], source[from + 2 * step])
            : source[from + colour * step];
        const change = (value * white) / cutOutWhite - data[to + colour];
        data[to + colour] += (change * opacity) / covered + 0.5;
      }
      if (hasAlpha) {
        data[to + colours] = covered * white + 0.5;
      }
    }
  }
  return { image, mask: { shape: [height, width, 1], data: mask } };
}

function checkPosition(background: Image, cutOut: Image, { left, top }: Position): void {
  if (!Number.isInteger(left) || !Number.isInteger(top)) {
    throw new LimpidError(`a position needs a whole left and top, not ${left} and ${top}`);
  }
  const isBeyond = left >= background.width || top >= background.height;
  if (isBeyond || left <= -cutOut.width || top <= -cutOut.height) {
    throw new LimpidError(
      `a cut-out of ${cutOut.width} × ${cutOut.height} at ${left},${top} lies outside its ` +
        `background of ${background.width} × ${background.height}. The position is its top left corner.`,
    );
  }
}
