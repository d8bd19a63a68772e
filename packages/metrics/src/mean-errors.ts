import { type PixelArray, whiteLevel } from '@limpid/core/contracts';
import { LimpidError } from '@limpid/fileio/base';

import { type Picture, pixelsOf } from './pictures.js';
import { PEAK, ScoredPair, type ScoreOptions } from './scored-pair.js';

export interface MeanErrorOptions extends ScoreOptions {
  /** Each pixel's weight. It has the images' size, and one channel or as many as are scored. */
  readonly mask?: Picture | undefined;
}

/** The mean absolute error, with white at 1. */
export function mae(prediction: Picture, target: Picture, options: MeanErrorOptions = {}): number {
  const pair = new ScoredPair(prediction, target, options);
  return meanPenalty(pair, options.mask && pixelsOf(options.mask), Math.abs);
}

/** The mean squared error, with white at 1. As in MMagic, channels add up under a one-channel mask. */
export function mse(prediction: Picture, target: Picture, options: MeanErrorOptions = {}): number {
  const pair = new ScoredPair(prediction, target, options);
  const mask = options.mask && pixelsOf(options.mask);
  const channelsAdded = mask ? pair.planes / mask.shape[2] : 1;
  return channelsAdded * meanPenalty(pair, mask, (error) => error * error);
}

function meanPenalty(
  pair: ScoredPair,
  mask: PixelArray | undefined,
  penalty: (error: number) => number,
): number {
  const { planes, height, width, predicted, expected } = pair;
  const weightAt = mask ? maskReader(mask, pair) : () => 1;
  let total = 0;
  let weight = 0;

  for (let y = 0; y < height; y++) {
    for (let plane = 0; plane < planes; plane++) {
      pair.loadRow(plane, y);
      for (let x = 0; x < width; x++) {
        const share = weightAt(y, x, plane);
        total += share * penalty((predicted[x] - expected[x]) / PEAK);
        weight += share;
      }
    }
  }

  if (weight === 0) {
    throw new LimpidError('the mask is empty');
  }
  return total / weight;
}

function maskReader(
  { shape, data }: PixelArray,
  pair: ScoredPair,
): (y: number, x: number, plane: number) => number {
  const { planes, border } = pair;
  const [height, width] = [pair.height + 2 * border, pair.width + 2 * border];
  const channels = shape[2];
  if (shape[0] !== height || shape[1] !== width || (channels !== 1 && channels !== planes)) {
    throw new LimpidError(
      `the mask is [${shape.join(', ')}] but the images are [${height}, ${width}, ${planes}]`,
    );
  }

  const white = whiteLevel(data);
  return (y, x, plane) =>
    data[((y + border) * width + x + border) * channels + (plane % channels)] / white;
}
