/** Moves boxes of a picture to and from the network's values, which are RGB from −1 to 1. */
import { type PixelArray, whiteLevel } from '@limpid/core/contracts';
import { greyOf } from '@limpid/core/inference';
import { LimpidError } from '@limpid/fileio/base';
import { allocateRaster, Image } from '@limpid/fileio/image';

import type { Foreground } from '../masks/foreground.js';
import type { Box } from '../networks/lattice.js';

export function copyOf(image: Image): Image {
  const raster = allocateRaster(image, image.channels, image.depth);
  raster.data.set(image.data);
  return new Image({ ...raster, metadata: image.metadata });
}

/** Past the picture's last row and column, it repeats them. */
export function readColours({ shape, data }: PixelArray, box: Box): Float32Array {
  const [height, width, channels] = shape;
  const values = new Float32Array(box.height * box.width * 3);
  const scale = 2 / whiteLevel(data);
  const step = channels < 3 ? 0 : 1;

  let to = 0;
  for (let y = box.top; y < box.top + box.height; y++) {
    const row = Math.min(y, height - 1) * width;
    for (let x = box.left; x < box.left + box.width; x++) {
      const from = (row + Math.min(x, width - 1)) * channels;
      values[to++] = data[from] * scale - 1;
      values[to++] = data[from + step] * scale - 1;
      values[to++] = data[from + 2 * step] * scale - 1;
    }
  }
  return values;
}

/** As {@link readColours}, from 0 to 1. */
export function readMask({ shape, data }: PixelArray, box: Box): Float32Array {
  const [height, width] = shape;
  const values = new Float32Array(box.height * box.width);
  const scale = 1 / whiteLevel(data);

  let to = 0;
  for (let y = box.top; y < box.top + box.height; y++) {
    const row = Math.min(y, height - 1) * width;
    for (let x = box.left; x < box.left + box.width; x++) {
      values[to++] = data[row + Math.min(x, width - 1)] * scale;
    }
  }
  return values;
}

/** Writes the colours of a box where the foreground is. Alpha and all other pixels are untouched. */
export function paint(
  { shape, data }: PixelArray,
  { mask, edges, floor }: Foreground,
  box: Box,
  colours: Float32Array,
): void {
  const [, width, channels] = shape;
  const [half, maskWhite] = [whiteLevel(data) / 2, whiteLevel(mask.data)];
  const rounding = data instanceof Float32Array ? 0 : 0.5;
  const [shares, isSoft] = [mask.data, edges === 'soft'];
  const blend = (at: number, value: number, share: number): void => {
    data[at] += ((value + 1) * half - data[at]) * share + rounding;
  };

  for (let y = 0; y < box.height; y++) {
    const row = (box.top + y) * width + box.left;
    for (let x = 0; x < box.width; x++) {
      if (shares[row + x] <= floor) {
        continue;
      }
      const from = (y * box.width + x) * 3;
      const to = (row + x) * channels;
      const share = isSoft ? shares[row + x] / maskWhite : 1;
      const red = inRange(colours[from]);
      const green = inRange(colours[from + 1]);
      const blue = inRange(colours[from + 2]);

      if (channels < 3) {
        blend(to, greyOf(red, green, blue), share);
      } else {
        blend(to, red, share);
        blend(to + 1, green, share);
        blend(to + 2, blue, share);
      }
    }
  }
}

function inRange(value: number): number {
  if (Number.isNaN(value)) {
    throw divergedError();
  }
  return value < -1 ? -1 : value > 1 ? 1 : value;
}

export function divergedError(): LimpidError {
  return new LimpidError('the model gave NaN. Its weights are damaged, or its training diverged.');
}
