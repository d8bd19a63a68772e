import { type PixelArray, whiteLevel } from '@limpid/core/contracts';
import { LimpidError } from '@limpid/fileio/base';

import { PEAK, ScoredPair } from './scored-pair.js';

/** The mean absolute error, with white at 1. */
export function mae(prediction: PixelArray, target: PixelArray, mask?: PixelArray): number {
  const { total, weight } = sumErrors(prediction, target, mask, Math.abs);
  return total / weight;
}

/** The mean squared error, with white at 1. As in MMagic, channels add up under a one-channel mask. */
export function mse(prediction: PixelArray, target: PixelArray, mask?: PixelArray): number {
  const { total, weight } = sumErrors(prediction, target, mask, (error) => error * error);
  return (total / weight) * (mask ? target.shape[2] / mask.shape[2] : 1);
}

function sumErrors(
  prediction: PixelArray,
  target: PixelArray,
  mask: PixelArray | undefined,
  penalty: (error: number) => number,
): { total: number; weight: number } {
  const pair = new ScoredPair(prediction, target, {});
  const { planes, height, width, predicted, expected } = pair;
  const weightAt = mask ? maskReader(mask, pair) : () => 1;
  let total = 0;
  let weight = 0;

  for (let y = 0; y < height; y++) {
    for (let plane = 0; plane < planes; plane++) {
      pair.loadRow(plane, y);
      for (let x = 0; x < width; x++) {
        const share = weightAt(y * width + x, plane);
        total += share * penalty((predicted[x] - expected[x]) / PEAK);
        weight += share;
      }
    }
  }

  if (weight === 0) {
    throw new LimpidError('the mask is empty');
  }
  return { total, weight };
}

function maskReader(
  { shape, data }: PixelArray,
  { height, width, planes }: ScoredPair,
): (pixel: number, plane: number) => number {
  const channels = shape[2];
  if (shape[0] !== height || shape[1] !== width || (channels !== 1 && channels !== planes)) {
    throw new LimpidError(
      `the mask is [${shape.join(', ')}] but the images are [${height}, ${width}, ${planes}]`,
    );
  }

  const white = whiteLevel(data);
  return (pixel, plane) => data[pixel * channels + (plane % channels)] / white;
}
