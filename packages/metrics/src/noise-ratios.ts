import type { Picture } from './pictures.js';
import { PEAK, ScoredPair, type ScoreOptions } from './scored-pair.js';

/**
 * The peak signal-to-noise ratio in decibels. Equal images score infinity.
 *
 * @example
 * psnr(await readImage('out.png'), await readImage('truth.png'), { luma: true, cropBorder: 4 });
 */
export function psnr(prediction: Picture, target: Picture, options: ScoreOptions = {}): number {
  const pair = new ScoredPair(prediction, target, options);
  return decibels(PEAK * PEAK * pair.planes * pair.height * pair.width, errorEnergy(pair));
}

/** The target's power over the error's, in decibels. Equal images score infinity. */
export function snr(prediction: Picture, target: Picture, options: ScoreOptions = {}): number {
  const pair = new ScoredPair(prediction, target, options);
  return decibels(targetEnergy(pair), errorEnergy(pair));
}

function targetEnergy(pair: ScoredPair): number {
  let total = 0;
  for (let y = 0; y < pair.height; y++) {
    for (let plane = 0; plane < pair.planes; plane++) {
      pair.loadRow(plane, y);
      total += pair.expected.reduce((sum, level) => sum + level * level, 0);
    }
  }
  return total;
}

function errorEnergy(pair: ScoredPair): number {
  let total = 0;
  for (let y = 0; y < pair.height; y++) {
    const bytes = pair.byteRows(y);
    total += bytes ? byteRowError(...bytes) : rowError(pair, y);
  }
  return total;
}

function rowError(pair: ScoredPair, y: number): number {
  const { planes, width, predicted, expected } = pair;
  let total = 0;
  for (let plane = 0; plane < planes; plane++) {
    pair.loadRow(plane, y);
    for (let x = 0; x < width; x++) {
      const error = predicted[x] - expected[x];
      total += error * error;
    }
  }
  return total;
}

/** The usual case needs no conversion, and is several times as fast without it. */
function byteRowError(predicted: Uint8Array, expected: Uint8Array): number {
  let total = 0;
  for (let i = 0; i < predicted.length; i++) {
    const error = predicted[i] - expected[i];
    total += error * error;
  }
  return total;
}

function decibels(signal: number, noise: number): number {
  return noise === 0 ? Infinity : 10 * Math.log10(signal / noise);
}
