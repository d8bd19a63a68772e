import { type PixelArray, whiteLevel } from '@limpid/core/contracts';
import { LimpidError } from '@limpid/fileio/base';

import { checkRgbOrGrey, checkSameSize, type Picture, pixelsOf } from '../pictures.js';

/** Two mattes from 0 to 1, and the pixels that their trimap leaves to be worked out. */
export interface Mattes {
  readonly height: number;
  readonly width: number;
  readonly predicted: Float64Array;
  readonly expected: Float64Array;
  readonly unknown: readonly number[];
}

export interface MattingOptions {
  /** What the sum is divided by. Papers report thousands, which is the default. */
  readonly divisor?: number;
}

export const THOUSANDS = 1000;

/** Where the trimap is black or white, it overrides the prediction, as it does in MMagic's models. */
export function readMattes(prediction: Picture, target: Picture, trimap: Picture): Mattes {
  const truth = pixelsOf(target);
  const expected = greyLevels('ground truth', truth, truth);
  const predicted = greyLevels('prediction', pixelsOf(prediction), truth);
  const regions = greyLevels('trimap', pixelsOf(trimap), truth);
  const unknown: number[] = [];

  regions.forEach((region, pixel) => {
    if (region === 0 || region === 1) {
      predicted[pixel] = region;
    } else {
      unknown.push(pixel);
    }
  });

  if (unknown.some((pixel) => regions[pixel] !== regions[unknown[0]])) {
    throw new LimpidError(
      'the trimap has several greys, and must have only black, white and one grey. Save it without lossy compression or smoothing.',
    );
  }
  return { height: truth.shape[0], width: truth.shape[1], predicted, expected, unknown };
}

export function checkPositive(name: string, value: number): void {
  if (!(value > 0 && Number.isFinite(value))) {
    throw new LimpidError(`expected a ${name} above zero, received ${value}`);
  }
}

function greyLevels(role: string, pixels: PixelArray, truth: PixelArray): Float64Array {
  checkRgbOrGrey('matting', pixels);
  checkSameSize(role, pixels, truth);
  const { shape, data } = pixels;
  const channels = shape[2];
  if (channels > 1 && data.some((value, i) => value !== data[i - (i % channels)])) {
    throw new LimpidError(`the ${role} is in colour. Give mattes and trimaps as grey images.`);
  }

  const white = whiteLevel(data);
  return new Float64Array(shape[0] * shape[1]).map((_, pixel) => data[pixel * channels] / white);
}
