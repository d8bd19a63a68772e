import { PEAK, type Picture, ScoredPair, type ScoreOptions } from './scored-pair.js';

/**
 * The peak signal-to-noise ratio in decibels. Equal images score infinity.
 *
 * @example
 * psnr(await readImage('out.png'), await readImage('truth.png'), { luma: true, cropBorder: 4 });
 */
export function psnr(prediction: Picture, target: Picture, options: ScoreOptions = {}): number {
  const pair = new ScoredPair(prediction, target, options);
  const { planes, height, width, predicted, expected } = pair;
  let squaredError = 0;

  for (let y = 0; y < height; y++) {
    for (let plane = 0; plane < planes; plane++) {
      pair.loadRow(plane, y);
      for (let x = 0; x < width; x++) {
        const error = predicted[x] - expected[x];
        squaredError += error * error;
      }
    }
  }
  return 10 * Math.log10((PEAK * PEAK * planes * height * width) / squaredError);
}
