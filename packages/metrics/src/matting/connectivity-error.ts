import type { Picture } from '../pictures.js';
import {
  checkPositive,
  type Mattes,
  type MattingOptions,
  readMattes,
  THOUSANDS,
} from './mattes.js';

export interface ConnectivityErrorOptions extends MattingOptions {
  /** The distance between the thresholds that are tried. */
  readonly step?: number;
}

/** A pixel this little above the level at which it is cut off still counts as connected. */
const LEAST_EXCESS = 0.15;

/**
 * The difference in how well the unknown pixels are joined to the foreground, in thousands (Rhemann
 * et al., 2009). It is high for a matte with stray or broken pieces.
 */
export function connectivityError(
  prediction: Picture,
  target: Picture,
  trimap: Picture,
  { step = 0.1, divisor = THOUSANDS }: ConnectivityErrorOptions = {},
): number {
  checkPositive('step', step);
  checkPositive('divisor', divisor);
  const mattes = readMattes(prediction, target, trimap);
  const levels = connectedLevels(mattes, step);

  const excess = (matte: Float64Array, pixel: number): number => {
    const above = matte[pixel] - levels[pixel];
    return above >= LEAST_EXCESS ? above : 0;
  };
  const errorAt = (pixel: number): number =>
    Math.abs(excess(mattes.predicted, pixel) - excess(mattes.expected, pixel));
  return mattes.unknown.reduce((sum, pixel) => sum + errorAt(pixel), 0) / divisor;
}

/** For each pixel, the last threshold before it leaves the largest region that both mattes fill. */
function connectedLevels({ width, predicted, expected }: Mattes, step: number): Float64Array {
  const shared = predicted.map((alpha, pixel) => Math.min(alpha, expected[pixel]));
  const levels = new Float64Array(shared.length).fill(1);

  for (let index = 1; index < (1 + step) / step; index++) {
    const { labels, largest } = findRegions(shared, width, index * step);
    for (let pixel = 0; pixel < levels.length; pixel++) {
      if (labels[pixel] !== largest) {
        levels[pixel] = Math.min(levels[pixel], (index - 1) * step);
      }
    }
  }
  return levels;
}

/** Numbers the 4-connected regions that reach `threshold`, from 1. The first one wins a tie. */
function findRegions(
  values: Float64Array,
  width: number,
  threshold: number,
): { labels: Int32Array; largest: number | undefined } {
  const labels = new Int32Array(values.length);
  const queue = new Int32Array(values.length);
  let [label, size, largestSize] = [1, 0, 0];
  let largest: number | undefined;

  const claim = (pixel: number, isInside: boolean): void => {
    if (isInside && labels[pixel] === 0 && values[pixel] >= threshold) {
      labels[pixel] = label;
      queue[size++] = pixel;
    }
  };

  for (let seed = 0; seed < values.length; seed++) {
    size = 0;
    claim(seed, true);
    for (let next = 0; next < size; next++) {
      const pixel = queue[next];
      claim(pixel - 1, pixel % width > 0);
      claim(pixel + 1, pixel % width < width - 1);
      claim(pixel - width, pixel >= width);
      claim(pixel + width, pixel + width < values.length);
    }

    if (size > largestSize) {
      [largest, largestSize] = [label, size];
    }
    label += size > 0 ? 1 : 0;
  }
  return { labels, largest };
}
