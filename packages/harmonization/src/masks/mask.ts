import { type PixelArray, whiteLevel } from '@limpid/core/contracts';
import { allocateLike } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';
import type { Image, Size } from '@limpid/fileio/image';

/**
 * The one channel that a picture of a mask stands for: its alpha, unless that is opaque throughout,
 * or else its brightest colour, so that a red mask works as a white one does.
 */
export function maskOf({ data, width, height, channels, hasAlpha }: Image): PixelArray {
  const white = whiteLevel(data);
  if (channels === 1 && data.some((value) => value > 1)) {
    return { shape: [height, width, 1], data };
  }

  let isCutOut = false;
  for (let at = channels - 1; hasAlpha && !isCutOut && at < data.length; at += channels) {
    isCutOut = data[at] < white;
  }
  const [first, end] = isCutOut ? [channels - 1, channels] : [0, channels - Number(hasAlpha)];

  const values = allocateLike(data, width * height);
  let brightest = 0;
  for (let pixel = 0; pixel < values.length; pixel++) {
    let value = 0;
    for (let channel = first; channel < end; channel++) {
      value = Math.max(value, data[pixel * channels + channel]);
    }
    values[pixel] = value;
    brightest = Math.max(brightest, value);
  }

  // Segmentation tools write their masks as zeros and ones.
  for (let pixel = 0; brightest === 1 && pixel < values.length; pixel++) {
    values[pixel] *= white;
  }
  return { shape: [height, width, 1], data: values };
}

export function checkMaskSize(mask: Size, image: Size, name: string): void {
  if (mask.width === image.width && mask.height === image.height) {
    return;
  }
  const isTurned = mask.width === image.height && mask.height === image.width;
  throw new LimpidError(
    `${name} is ${mask.width} × ${mask.height}, but its image is ${image.width} × ${image.height}. ` +
      (isTurned
        ? 'A photo is read upright, by its EXIF rotation, so turn the mask to match.'
        : 'Give a mask of the same size.'),
  );
}
