import { BackendError } from '../backends/backend-error.js';
import { type Addon, loadAddon } from '../backends/native/addon.js';

/** 8-bit RGB, row by row. */
export interface RgbBytes {
  readonly width: number;
  readonly height: number;
  readonly data: Uint8Array;
}

export type Window = Readonly<Record<'top' | 'left' | 'height' | 'width', number>>;

/** Exact sums over the pixels of a window. */
export type DetailSums = Record<'grey' | 'greySquares' | 'edge' | 'edgeSquares', number>;

let addon: Addon | null | undefined;

/**
 * Sums Pillow's grey, and its four-neighbour Laplacian clamped to 0–255, as OpenCV's is in 8 bits. The
 * window is reflected at its own borders, so its sides must be at least 2. Where the addon cannot
 * load, the portable form gives the same integers.
 */
export function sumDetail(image: RgbBytes, window: Window): DetailSums {
  const { top, left, height, width } = window;
  const isInside =
    [top, left, height - 2, width - 2].every((value) => Number.isInteger(value) && value >= 0) &&
    top + height <= image.height &&
    left + width <= image.width;
  if (!isInside || image.data.length !== 3 * image.width * image.height) {
    throw new RangeError(
      `sumDetail: ${width}×${height} pixels at (${left}, ${top}) are no window of ` +
        `${image.width}×${image.height} RGB pixels in ${image.data.length} bytes`,
    );
  }

  addon = addon === undefined ? tryAddon() : addon;
  const [grey, greySquares, edge, edgeSquares] = addon
    ? addon.sumDetail(image, window)
    : portableSums(image, window);
  return { grey, greySquares, edge, edgeSquares };
}

export function portableSums({ width: stride, data }: RgbBytes, window: Window): number[] {
  const { top, left, height, width } = window;
  const grey = new Uint8Array(height * width).map((_, pixel) => {
    const at = 3 * ((top + Math.floor(pixel / width)) * stride + left + (pixel % width));
    return (19595 * data[at] + 38470 * data[at + 1] + 7471 * data[at + 2] + 32768) >> 16;
  });

  const sums = [0, 0, 0, 0];
  for (let y = 0, at = 0; y < height; y++) {
    const [up, down] = [y > 0 ? -width : width, y < height - 1 ? width : -width];
    for (let x = 0; x < width; x++, at++) {
      const across = grey[x > 0 ? at - 1 : at + 1] + grey[x < width - 1 ? at + 1 : at - 1];
      const response = across + grey[at + up] + grey[at + down] - 4 * grey[at];
      const edge = Math.min(Math.max(response, 0), 255);
      sums[0] += grey[at];
      sums[1] += grey[at] * grey[at];
      sums[2] += edge;
      sums[3] += edge * edge;
    }
  }
  return sums;
}

function tryAddon(): Addon | null {
  try {
    return loadAddon();
  } catch (error) {
    if (error instanceof BackendError) {
      return null;
    }
    throw error;
  }
}
