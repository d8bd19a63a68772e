import { gaussianWindow, type Plane } from './filters.js';
import type { Picture } from './pictures.js';
import { ScoredPair, type ScoreOptions } from './scored-pair.js';
import { C1, C2, SIGMA, WINDOW } from './ssim.js';

/** From the finest level. They are the paper's, and add up to a little more than 1. */
const EXPONENTS = [0.0448, 0.2856, 0.3001, 0.2363, 0.1333];
const LEAST_SIDE = 2 ** (EXPONENTS.length - 1);

/**
 * The multi-scale structural similarity (Wang, Simoncelli and Bovik, 2003), as GAN papers compute
 * it: the window shrinks to fit a small level, and a negative term counts as 0.
 */
export function msSsim(prediction: Picture, target: Picture, options: ScoreOptions = {}): number {
  const pair = new ScoredPair(prediction, target, options, LEAST_SIDE);
  let planes = Array.from({ length: pair.planes }, (_, plane) => readPlanes(pair, plane));
  let score = 1;

  for (const [level, exponent] of EXPONENTS.entries()) {
    const isLast = level === EXPONENTS.length - 1;
    const total = planes.reduce((sum, [a, b]) => sum + similarity(a, b, isLast), 0);
    score *= Math.max(total / planes.length, 0) ** exponent;
    planes = planes.map((both) => both.map(halve));
  }
  return score;
}

function readPlanes(pair: ScoredPair, plane: number): Plane[] {
  const { height, width } = pair;
  const [a, b] = [new Float64Array(height * width), new Float64Array(height * width)];
  for (let y = 0; y < height; y++) {
    pair.loadRow(plane, y);
    a.set(pair.predicted, y * width);
    b.set(pair.expected, y * width);
  }
  return [a, b].map((data) => ({ height, width, data }));
}

/** The mean of the contrast and structure term. Only the last level compares the brightness too. */
function similarity(a: Plane, b: Plane, withBrightness: boolean): number {
  const size = Math.min(WINDOW, a.height, a.width);
  const window = gaussianWindow(size, (SIGMA * size) / WINDOW);
  const blur = (data: Plane['data']): Plane['data'] =>
    blurAndTranspose(blurAndTranspose({ ...a, data }, window), window).data;

  const [meanA, meanB] = [blur(a.data), blur(b.data)];
  const squares = blur(a.data.map((value, i) => value * value + b.data[i] * b.data[i]));
  const products = blur(a.data.map((value, i) => value * b.data[i]));

  let total = 0;
  for (let i = 0; i < meanA.length; i++) {
    const squaredMeans = meanA[i] * meanA[i] + meanB[i] * meanB[i];
    const meanProduct = meanA[i] * meanB[i];
    const brightness = withBrightness ? (2 * meanProduct + C1) / (squaredMeans + C1) : 1;
    total +=
      (brightness * (2 * (products[i] - meanProduct) + C2)) / (squares[i] - squaredMeans + C2);
  }
  return total / meanA.length;
}

/** Blurs the rows wherever the window fits. Twice over, it blurs both ways. */
function blurAndTranspose({ height, width, data }: Plane, window: Float64Array): Plane {
  const places = width - window.length + 1;
  const blurred = new Float64Array(places * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < places; x++) {
      let total = 0;
      for (let t = 0; t < window.length; t++) {
        total += window[t] * data[y * width + x + t];
      }
      blurred[x * height + y] = total;
    }
  }
  return { height: places, width: height, data: blurred };
}

/** An odd last row or column is left out. */
function halve({ height: fullHeight, width: fullWidth, data }: Plane): Plane {
  const [height, width] = [Math.floor(fullHeight / 2), Math.floor(fullWidth / 2)];
  const means = new Float64Array(height * width).map((_, index) => {
    const i = 2 * (Math.floor(index / width) * fullWidth + (index % width));
    return (data[i] + data[i + 1] + data[i + fullWidth] + data[i + fullWidth + 1]) / 4;
  });
  return { height, width, data: means };
}
