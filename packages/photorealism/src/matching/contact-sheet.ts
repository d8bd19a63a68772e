import type { PixelArray } from '@limpid/core/contracts';
import { crop, imageGrid, toBytes } from '@limpid/core/pixels';
import { LimpidError, reasonOf } from '@limpid/fileio/base';
import type { Image } from '@limpid/fileio/image';

import type { Match } from '../data/crop-tables.js';
import { readPicture } from '../data/frame.js';

const PAIRS_ACROSS = 5;
const MARGIN = 6;
const GAP = 2;
const RGB = 3;

/** Sets pairs in a grid, each with its source crop on the left. */
export async function contactSheet(matches: readonly Match[]): Promise<Image> {
  const tiles: PixelArray[] = [];
  for (const { source, target } of matches) {
    tiles.push(sideBySide(await Promise.all([source, target].map(cut))));
  }
  return imageGrid(tiles, PAIRS_ACROSS);
}

async function cut(region: Match['source']): Promise<PixelArray> {
  const picture = await readPicture(region.path);
  try {
    return toBytes(crop(picture, region));
  } catch (cause) {
    throw new LimpidError(`${region.path}: ${reasonOf(cause)}. Collect the crops again.`, {
      cause,
    });
  }
}

function sideBySide([first, second]: readonly PixelArray[]): PixelArray {
  const height = Math.max(first.shape[0], second.shape[0]) + 2 * MARGIN;
  const width = first.shape[1] + GAP + second.shape[1] + 2 * MARGIN;
  const tile = new Uint8Array(height * width * RGB).fill(255);

  for (const [{ shape, data }, left] of [
    [first, MARGIN],
    [second, MARGIN + first.shape[1] + GAP],
  ] as const) {
    const length = shape[1] * RGB;
    for (let y = 0; y < shape[0]; y++) {
      tile.set(data.subarray(y * length, (y + 1) * length), ((MARGIN + y) * width + left) * RGB);
    }
  }
  return { shape: [height, width, RGB], data: tile };
}
