import type { Picture } from '../pictures.js';
import { checkPositive, type MattingOptions, readMattes, THOUSANDS } from './mattes.js';

/** The sum of the absolute differences between two mattes, in thousands. */
export function sad(
  prediction: Picture,
  target: Picture,
  trimap: Picture,
  { divisor = THOUSANDS }: MattingOptions = {},
): number {
  checkPositive('divisor', divisor);
  const { predicted, expected } = readMattes(prediction, target, trimap);
  return predicted.reduce((sum, alpha, i) => sum + Math.abs(alpha - expected[i]), 0) / divisor;
}

/** The squared error of the whole matte over the number of unknown pixels, or 0 if there are none. */
export function mattingMse(prediction: Picture, target: Picture, trimap: Picture): number {
  const { predicted, expected, unknown } = readMattes(prediction, target, trimap);
  const total = predicted.reduce((sum, alpha, i) => sum + (alpha - expected[i]) ** 2, 0);
  return unknown.length === 0 ? 0 : total / unknown.length;
}
