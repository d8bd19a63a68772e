import { gaussianWindow } from './filters.js';
import type { Picture } from './pictures.js';
import { PEAK, ScoredPair, type ScoreOptions } from './scored-pair.js';

export const WINDOW = 11;
const MARGIN = WINDOW - 1;
export const SIGMA = 1.5;
export const C1 = (0.01 * PEAK) ** 2;
export const C2 = (0.03 * PEAK) ** 2;
const GAUSSIAN = [...gaussianWindow(WINDOW, SIGMA)];

/** The window averages a, b, a² + b² and ab. The formula needs the two variances only as a sum. */
const MOMENTS = 4;

/** Rows that are blurred across before their columns are blurred down, all in cache. */
const BAND = 74;

/**
 * The structural similarity (Wang et al., 2004), averaged over the channels and over every position
 * at which an 11×11 Gaussian window fits.
 */
export function ssim(prediction: Picture, target: Picture, options: ScoreOptions = {}): number {
  const pair = new ScoredPair(prediction, target, options, WINDOW);
  const columns = pair.width - MARGIN;
  const rowLength = columns * MOMENTS;
  const row = new Float64Array(pair.width * MOMENTS);
  const band = new Float64Array(Math.min(BAND, pair.height) * rowLength);
  let total = 0;

  for (let plane = 0; plane < pair.planes; plane++) {
    let filled = 0;
    for (let y = 0; y < pair.height; y++) {
      pair.loadRow(plane, y);
      fillMoments(pair.predicted, pair.expected, row);
      blurMoments(row, 0, MOMENTS, band.subarray(filled * rowLength, (filled + 1) * rowLength));

      if (++filled === BAND || y === pair.height - 1) {
        total += sumBand(band, filled, rowLength);
        band.copyWithin(0, (filled - MARGIN) * rowLength);
        filled = MARGIN;
      }
    }
  }
  return total / (pair.planes * (pair.height - MARGIN) * columns);
}

function sumBand(band: Float64Array, rows: number, rowLength: number): number {
  const means = new Float64Array((rows - MARGIN) * MOMENTS);
  let total = 0;
  for (let start = 0; start < rowLength; start += MOMENTS) {
    blurMoments(band, start, rowLength, means);
    total += sumSimilarity(means);
  }
  return total;
}

function fillMoments(rowA: Float64Array, rowB: Float64Array, moments: Float64Array): void {
  for (let x = 0, o = 0; x < rowA.length; x++, o += MOMENTS) {
    const a = rowA[x];
    const b = rowB[x];
    moments[o] = a;
    moments[o + 1] = b;
    moments[o + 2] = a * a + b * b;
    moments[o + 3] = a * b;
  }
}

/**
 * Fills `means` from a line of places that lie `step` apart. A value is read once, and added to the
 * sums of all the windows that hold it. Those are spelt out so that they stay in registers.
 */
function blurMoments(values: Float64Array, start: number, step: number, means: Float64Array): void {
  const [g0, g1, g2, g3, g4, g5] = GAUSSIAN;
  const end = means.length;

  for (let moment = 0; moment < MOMENTS; moment++) {
    let [s0, s1, s2, s3, s4, s5, s6, s7, s8, s9] = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0];

    for (let i = start + moment, o = moment - MARGIN * MOMENTS; o < end; i += step, o += MOMENTS) {
      const value = values[i];
      if (o >= 0) {
        means[o] = s0 + g0 * value;
      }
      s0 = s1 + g1 * value;
      s1 = s2 + g2 * value;
      s2 = s3 + g3 * value;
      s3 = s4 + g4 * value;
      s4 = s5 + g5 * value;
      s5 = s6 + g4 * value;
      s6 = s7 + g3 * value;
      s7 = s8 + g2 * value;
      s8 = s9 + g1 * value;
      s9 = g0 * value;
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
