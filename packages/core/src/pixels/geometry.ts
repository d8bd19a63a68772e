import { LimpidError } from '@limpid/fileio/base';
import { Image } from '@limpid/fileio/image';

import type { PixelArray } from '../contracts/index.js';
import { allocateLike, type PixelData } from './allocate.js';
import { toPixelArray } from './colour.js';

export interface Region {
  readonly top: number;
  readonly left: number;
  readonly height: number;
  readonly width: number;
}

/** One of the eight symmetries of a square. The flips come before the transpose. */
export interface Orientation {
  readonly flipHorizontal?: boolean;
  readonly flipVertical?: boolean;
  readonly transpose?: boolean;
}

/** Copies a region of an image, reorienting it in the same pass. */
export function crop(
  { shape, data }: PixelArray,
  { top, left, height, width }: Region,
  { flipHorizontal = false, flipVertical = false, transpose = false }: Orientation = {},
): PixelArray {
  const [fullHeight, fullWidth, channels] = shape;
  if (top < 0 || left < 0 || top + height > fullHeight || left + width > fullWidth) {
    throw new LimpidError(
      `cannot cut ${width}×${height} pixels at (${left}, ${top}) from an image of ${fullWidth}×${fullHeight}`,
    );
  }

  const firstRow = flipVertical ? top + height - 1 : top;
  const firstColumn = flipHorizontal ? left + width - 1 : left;
  const origin = (firstRow * fullWidth + firstColumn) * channels;
  const down = (flipVertical ? -fullWidth : fullWidth) * channels;
  const right = flipHorizontal ? -channels : channels;
  const [rows, columns] = transpose ? [width, height] : [height, width];
  const [rowStep, columnStep] = transpose ? [right, down] : [down, right];

  const rowLength = columns * channels;
  const cut = allocateLike(data, rows * rowLength);
  for (let y = 0; y < rows; y++) {
    const from = origin + y * rowStep;
    const to = y * rowLength;
    if (columnStep === channels) {
      cut.set(data.subarray(from, from + rowLength), to);
    } else if (channels === 3) {
      gatherRgb(data, from, columnStep, cut, to, to + rowLength);
    } else {
      for (let i = 0; i < rowLength; i++) {
        cut[to + i] = data[from + Math.floor(i / channels) * columnStep + (i % channels)];
      }
    }
  }
  return { shape: [rows, columns, channels], data: cut };
}

/** Flips or transposes a whole image. */
export function orient(pixels: PixelArray, orientation: Orientation): PixelArray {
  const [height, width] = pixels.shape;
  return crop(pixels, { top: 0, left: 0, height, width }, orientation);
}

/** Copies a region of an image, with the image's channels, depth and metadata. */
export function cropImage(image: Image, region: Region): Image {
  const { channels, metadata } = image;
  const data = crop(toPixelArray(image), region).data as Image['data'];
  return new Image({ width: region.width, height: region.height, channels, data, metadata });
}

/** Trims the bottom and right until `multiple` divides both sides. */
export function cropToMultiple(pixels: PixelArray, multiple: number): PixelArray {
  const [height, width] = pixels.shape.map((side) => side - (side % multiple));
  if (height === pixels.shape[0] && width === pixels.shape[1]) {
    return pixels;
  }
  return crop(pixels, { top: 0, left: 0, height, width });
}

/** Unrolled, because flipped and transposed crops are most of what a training loader does. */
function gatherRgb(
  data: PixelData,
  from: number,
  step: number,
  cut: PixelData,
  start: number,
  end: number,
): void {
  for (let i = from, o = start; o < end; i += step, o += 3) {
    cut[o] = data[i];
    cut[o + 1] = data[i + 1];
    cut[o + 2] = data[i + 2];
  }
}
