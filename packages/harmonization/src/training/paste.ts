import { type PixelArray, whiteLevel } from '@limpid/core/contracts';
import { toFloat } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';

import { HARD_MASK_LEVEL } from '../masks/hard-mask.js';

/** RGB floats: `foreground` within the hard mask, and `background` elsewhere. */
export function pasteForeground(
  foreground: PixelArray,
  background: PixelArray,
  mask: PixelArray,
): PixelArray {
  if (foreground.shape.join() !== background.shape.join()) {
    throw new LimpidError(
      `the result is shaped [${foreground.shape.join(', ')}], and its picture [${background.shape.join(', ')}]`,
    );
  }

  const inside = toFloat(foreground).data;
  const data = toFloat(background).data.slice();
  const level = Math.fround(HARD_MASK_LEVEL * whiteLevel(mask.data));
  for (let i = 0; i < data.length; i++) {
    if (mask.data[Math.floor(i / 3)] > level) {
      data[i] = inside[i];
    }
  }
  return { shape: background.shape, data };
}
