import { LimpidError } from '@limpid/fileio/base';

import { filterSeparably, gaussianWindow, type Plane } from '../filters.js';
import type { Picture } from '../pictures.js';
import { checkPositive, type MattingOptions, readMattes, THOUSANDS } from './mattes.js';

export interface GradientErrorOptions extends MattingOptions {
  /** The deviation of the Gaussian whose derivative finds the edges. */
  readonly sigma?: number;
}

/** The filter ends where the Gaussian's density falls to this. */
const LEAST_DENSITY = 0.01;

/**
 * The squared difference in edge strength over the unknown region, in thousands (Rhemann et al., 2009).
 * It is high for a matte that is too smooth or too rough.
 */
export function gradientError(
  prediction: Picture,
  target: Picture,
  trimap: Picture,
  { sigma = 1.4, divisor = THOUSANDS }: GradientErrorOptions = {},
): number {
  checkPositive('sigma', sigma);
  checkPositive('divisor', divisor);
  const { height, width, predicted, expected, unknown } = readMattes(prediction, target, trimap);
  const [a, b] = [predicted, expected].map((matte) =>
    edgeStrength({ height, width, data: stretch(matte) }, sigma),
  );
  return unknown.reduce((sum, pixel) => sum + (a[pixel] - b[pixel]) ** 2, 0) / divisor;
}

/** Makes the values run from 0 to 1. A flat matte becomes 0. */
function stretch(matte: Float64Array): Float64Array {
  const least = matte.reduce((a, b) => Math.min(a, b), Infinity);
  const range = matte.reduce((a, b) => Math.max(a, b), -Infinity) - least;
  return matte.map((alpha) => (range === 0 ? 0 : (alpha - least) / range));
}

function edgeStrength(matte: Plane, sigma: number): Float64Array {
  const peak = 1 / (sigma * Math.sqrt(2 * Math.PI));
  if (peak <= LEAST_DENSITY) {
    throw new LimpidError(
      `a sigma of ${sigma} is too wide for the gradient error. The usual one is 1.4.`,
    );
  }

  const reach = Math.ceil(sigma * Math.sqrt(2 * Math.log(peak / LEAST_DENSITY)));
  const bell = toUnitLength(gaussianWindow(2 * reach + 1, sigma));
  const slope = toUnitLength(bell.map((value, i) => (reach - i) * value));

  const across = filterSeparably(matte, bell, slope);
  const down = filterSeparably(matte, slope, bell);
  return across.map((value, i) => Math.sqrt(value * value + down[i] * down[i]));
}

function toUnitLength(filter: Float64Array): Float64Array {
  const length = Math.hypot(...filter);
  return filter.map((value) => value / length);
}
