import type { PixelArray } from '@limpid/core/contracts';
import { toPixelArray } from '@limpid/core/pixels';
import type { Image } from '@limpid/fileio/image';

/**
 * An image as it looks on mid-grey. The colours hidden under transparency are arbitrary and would be
 * taken for motion, and on black or white an outline of that colour would vanish.
 */
export function flatten(image: Image): PixelArray {
  if (!image.hasAlpha) {
    return toPixelArray(image);
  }

  const { width, height, channels, data, depth } = image;
  const colours = channels - 1;
  const [opaque, grey] = [2 ** depth - 1, 2 ** (depth - 1)];
  const flat = new (depth === 8 ? Uint8Array : Uint16Array)(width * height * colours);

  for (let from = 0, to = 0; from < data.length; from += channels) {
    const cover = data[from + colours] / opaque;
    for (let colour = 0; colour < colours; colour++) {
      flat[to++] = Math.round(grey + (data[from + colour] - grey) * cover);
    }
  }
  return { shape: [height, width, colours], data: flat };
}
