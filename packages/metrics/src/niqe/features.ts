import type { PixelArray } from '@limpid/core/contracts';
import { cropToMultiple, imresize, toBytes, toFloat, toGrey, toLuma } from '@limpid/core/pixels';

import { filterSeparably, gaussianWindow, type Plane } from '../filters.js';
import {
  type BorderOptions,
  checkRgbOrGrey,
  type Picture,
  pixelsOf,
  withoutBorder,
} from '../pictures.js';
import { fitGeneralisedGaussian } from './generalised-gaussian.js';

export interface NiqeFeatureOptions extends BorderOptions {
  /** What colour becomes: the Y of YCbCr, which is the default, or full-range grey. */
  readonly convertTo?: 'y' | 'gray';
}

export const BLOCK = 96;
export const FEATURE_COUNT = 36;

const WINDOW = gaussianWindow(7, 7 / 6);
/** How far up and to the left each kind of neighbour lies. */
const NEIGHBOURS = [
  [0, 1],
  [1, 0],
  [1, 1],
  [1, -1],
];

/**
 * NIQE's 36 statistics of each 96×96 block, 18 at full size and 18 at half. The blocks go down each
 * column in turn. A block with no texture has NaN among its statistics.
 */
export function niqeFeatures(
  picture: Picture,
  { cropBorder = 0, convertTo = 'y' }: NiqeFeatureOptions = {},
): number[][] {
  const pixels = withoutBorder(pixelsOf(picture), cropBorder, BLOCK);
  const { shape, data } = toBytes(toOneChannel(cropToMultiple(pixels, BLOCK), convertTo));
  const levels = { shape, data: Float32Array.from(data) };

  const fine = blockFeatures(normaliseContrast(levels), BLOCK);
  const coarse = blockFeatures(normaliseContrast(imresize(levels, 0.5)), BLOCK / 2);
  return fine.map((features, block) => [...features, ...coarse[block]]);
}

function toOneChannel(pixels: PixelArray, convertTo: 'y' | 'gray'): PixelArray {
  checkRgbOrGrey('NIQE', pixels);
  if (pixels.shape[2] === 1) {
    return pixels;
  }
  return convertTo === 'y' ? toLuma(pixels) : toGrey(toFloat(pixels));
}

/** Subtracts the local mean, and divides by the local deviation plus one level. */
function normaliseContrast({ shape: [height, width], data: levels }: PixelArray): Plane {
  const data = Float64Array.from(levels);
  const means = filterSeparably({ height, width, data }, WINDOW, WINDOW);
  const squares = { height, width, data: data.map((level) => level * level) };
  const meanSquares = filterSeparably(squares, WINDOW, WINDOW);

  for (let i = 0; i < data.length; i++) {
    const deviation = Math.sqrt(Math.abs(meanSquares[i] - means[i] * means[i]));
    // The fits count values by their sign, so a flat area must give 0 and not a rounding error.
    data[i] = (data[i] - Math.fround(means[i])) / (deviation + 1);
  }
  return { height, width, data };
}

function blockFeatures({ height, width, data }: Plane, side: number): number[][] {
  const block = new Float64Array(side * side);
  const features: number[][] = [];

  for (let left = 0; left < width; left += side) {
    for (let top = 0; top < height; top += side) {
      for (let y = 0; y < side; y++) {
        const start = (top + y) * width + left;
        block.set(data.subarray(start, start + side), y * side);
      }
      features.push(statisticsOf(block, side));
    }
  }
  return features;
}

function statisticsOf(block: Float64Array, side: number): number[] {
  const own = fitGeneralisedGaussian(block);
  const paired = NEIGHBOURS.flatMap(([up, back]) => {
    const fit = fitGeneralisedGaussian(neighbourProducts(block, side, up, back));
    return [fit.shape, fit.mean, fit.left, fit.right];
  });
  return [own.shape, (own.left + own.right) / 2, ...paired];
}

/** Neighbours wrap round inside the block, as they did when the pristine model was fitted. */
function neighbourProducts(
  block: Float64Array,
  side: number,
  up: number,
  back: number,
): Float64Array {
  const products = new Float64Array(block.length);
  for (let y = 0; y < side; y++) {
    const neighbourRow = ((y - up + side) % side) * side;
    for (let x = 0; x < side; x++) {
      products[y * side + x] =
        block[y * side + x] * block[neighbourRow + ((x - back + side) % side)];
    }
  }
  return products;
}
