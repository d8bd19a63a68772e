import type { Picture } from './pictures.js';
import { PEAK, ScoredPair, type ScoreOptions } from './scored-pair.js';

/**
 * The peak signal-to-noise ratio in decibels. Equal images score infinity.
 *
 * @example
 * psnr(await readImage('out.png'), await readImage('truth.png'), { luma: true, cropBorder: 4 });
 */
export function psnr(prediction: Picture, target: Picture, options: ScoreOptions = {}): number {
  const { noise } = meanPowers(new ScoredPair(prediction, target, options));
  return decibels(PEAK * PEAK, noise);
}

/** The target's power over the error's, in decibels. Equal images score infinity. */
export function snr(prediction: Picture, target: Picture, options: ScoreOptions = {}): number {
  const { signal, noise } = meanPowers(new ScoredPair(prediction, target, options));
  return decibels(signal, noise);
}

function meanPowers(pair: ScoredPair): { signal: number; noise: number } {
  const { planes, height, width, predicted, expected } = pair;
  let signal = 0;
  let noise = 0;

  for (let y = 0; y < height; y++) {
    for (let plane = 0; plane < planes; plane++) {
      pair.loadRow(plane, y);
      for (let x = 0; x < width; x++) {
        const error = predicted[x] - expected[x];
        signal += expected[x] * expected[x];
        noise += error * error;
      }
    }
  }

  const count = planes * height * width;
  return { signal: signal / count, noise: noise / count };
}

function decibels(signal: number, noise: number): number {
  return noise === 0 ? Infinity : 10 * Math.log10(signal / noise);
}
