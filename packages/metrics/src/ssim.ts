import { gaussianWindow } from './filters.js';
import type { Picture } from './pictures.js';
import { PEAK, ScoredPair, type ScoreOptions } from './scored-pair.js';

const WINDOW = 11;
const SIGMA = 1.5;
const C1 = (0.01 * PEAK) ** 2;
const C2 = (0.03 * PEAK) ** 2;
const GAUSSIAN = gaussianWindow(WINDOW, SIGMA);

/** The window averages a, b, a² + b² and ab. The formula needs the two variances only as a sum. */
const MOMENTS = 4;

/**
 * The structural similarity (Wang et al., 2004), averaged over the channels and over every position
 * at which an 11×11 Gaussian window fits.
 */
export function ssim(prediction: Picture, target: Picture, options: ScoreOptions = {}): number {
  const pair = new ScoredPair(prediction, target, options, WINDOW);
  const columns = pair.width - WINDOW + 1;
  const rows = pair.height - WINDOW + 1;
  const window = Array.from({ length: WINDOW }, () => new Float64Array(pair.width * MOMENTS));
  const blurred = new Float64Array(pair.width * MOMENTS);
  const means = new Float64Array(columns * MOMENTS);
  let total = 0;

  for (let plane = 0; plane < pair.planes; plane++) {
    for (let y = 0; y < pair.height; y++) {
      const row = window.shift()!;
      pair.loadRow(plane, y);
      fillMoments(pair.predicted, pair.expected, row);
      window.push(row);

      if (y >= WINDOW - 1) {
        blurDown(window, blurred);
        blurAcross(blurred, means);
        total += sumSimilarity(means);
      }
    }
  }
  return total / (pair.planes * rows * columns);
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

/** Both blurs spell out the symmetric window, because a loop over it is much slower. */
function blurDown(window: readonly Float64Array[], blurred: Float64Array): void {
  const [g0, g1, g2, g3, g4, g5] = GAUSSIAN;
  const [r0, r1, r2, r3, r4, r5, r6, r7, r8, r9, r10] = window;

  for (let i = 0; i < blurred.length; i++) {
    blurred[i] =
      g0 * (r0[i] + r10[i]) +
      g1 * (r1[i] + r9[i]) +
      g2 * (r2[i] + r8[i]) +
      g3 * (r3[i] + r7[i]) +
      g4 * (r4[i] + r6[i]) +
      g5 * r5[i];
  }
}

function blurAcross(row: Float64Array, blurred: Float64Array): void {
  const [g0, g1, g2, g3, g4, g5] = GAUSSIAN;

  for (let i = 0; i < blurred.length; i++) {
    blurred[i] =
      g0 * (row[i] + row[i + 10 * MOMENTS]) +
      g1 * (row[i + MOMENTS] + row[i + 9 * MOMENTS]) +
      g2 * (row[i + 2 * MOMENTS] + row[i + 8 * MOMENTS]) +
      g3 * (row[i + 3 * MOMENTS] + row[i + 7 * MOMENTS]) +
      g4 * (row[i + 4 * MOMENTS] + row[i + 6 * MOMENTS]) +
      g5 * row[i + 5 * MOMENTS];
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
