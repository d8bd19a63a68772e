import { gaussianWindow } from './filters.js';
import type { Picture } from './pictures.js';
import { PEAK, ScoredPair, type ScoreOptions } from './scored-pair.js';

const WINDOW = 11;
const SIGMA = 1.5;
const C1 = (0.01 * PEAK) ** 2;
const C2 = (0.03 * PEAK) ** 2;
const GAUSSIAN = gaussianWindow(WINDOW, SIGMA);

/** The local means of a, b, a² + b² and ab. The formula needs the two variances only as a sum. */
const MOMENTS = 4;

/**
 * The structural similarity (Wang et al., 2004), averaged over the channels and over every position
 * at which an 11×11 Gaussian window fits.
 */
export function ssim(prediction: Picture, target: Picture, options: ScoreOptions = {}): number {
  const pair = new ScoredPair(prediction, target, options, WINDOW);
  const columns = pair.width - WINDOW + 1;
  const rows = pair.height - WINDOW + 1;
  const window = Array.from({ length: WINDOW }, () => new Float64Array(columns * MOMENTS));
  const moments = new Float64Array(columns * MOMENTS);
  let total = 0;

  for (let plane = 0; plane < pair.planes; plane++) {
    for (let y = 0; y < pair.height; y++) {
      pair.loadRow(plane, y);
      blurAcross(pair.predicted, pair.expected, window[y % WINDOW]);
      if (y >= WINDOW - 1) {
        blurDown(window, y + 1, moments);
        total += sumSimilarity(moments);
      }
    }
  }
  return total / (pair.planes * rows * columns);
}

function blurAcross(rowA: Float64Array, rowB: Float64Array, moments: Float64Array): void {
  for (let x = 0, o = 0; o < moments.length; x++, o += MOMENTS) {
    let meanA = 0;
    let meanB = 0;
    let squares = 0;
    let product = 0;

    for (let t = 0; t < WINDOW; t++) {
      const a = rowA[x + t];
      const b = rowB[x + t];
      const weightedA = GAUSSIAN[t] * a;
      const weightedB = GAUSSIAN[t] * b;
      meanA += weightedA;
      meanB += weightedB;
      squares += weightedA * a + weightedB * b;
      product += weightedA * b;
    }
    moments[o] = meanA;
    moments[o + 1] = meanB;
    moments[o + 2] = squares;
    moments[o + 3] = product;
  }
}

/** `window` is a ring of rows, whose top row is at `oldest`. */
function blurDown(window: readonly Float64Array[], oldest: number, moments: Float64Array): void {
  moments.fill(0);
  for (let t = 0; t < WINDOW; t++) {
    const row = window[(oldest + t) % WINDOW];
    const weight = GAUSSIAN[t];
    for (let i = 0; i < moments.length; i++) {
      moments[i] += weight * row[i];
    }
  }
}

function sumSimilarity(moments: Float64Array): number {
  let total = 0;
  for (let i = 0; i < moments.length; i += MOMENTS) {
    const squaredMeans = moments[i] * moments[i] + moments[i + 1] * moments[i + 1];
    const meanProduct = moments[i] * moments[i + 1];
    const variances = moments[i + 2] - squaredMeans;
    const covariance = moments[i + 3] - meanProduct;

    total +=
      ((2 * meanProduct + C1) * (2 * covariance + C2)) / ((squaredMeans + C1) * (variances + C2));
  }
  return total;
}
