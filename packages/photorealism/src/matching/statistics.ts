import type { PixelArray } from '@limpid/core/contracts';
import { toFloat } from '@limpid/core/pixels';
import { Random } from '@limpid/ops/random';

import { failureOf } from '../data/failures.js';
import { readPicture } from '../data/frame.js';
import { advance, type WorkOptions } from '../data/progress.js';

/** For red, green and blue, from 0 to 1. Dividing by them takes a set's overall look out of its features. */
export interface ColourStatistics {
  readonly mean: readonly number[];
  readonly std: readonly number[];
}

export const MOST_MEASURED_PICTURES = 1000;
/** A channel that never varies must not divide by zero. */
const LEAST_DEVIATION = 1e-3;
const CHANNELS = [0, 1, 2];

/** Each picture's own mean and deviation, averaged over a seeded choice of pictures. */
export async function measureColours(
  paths: readonly string[],
  options: WorkOptions = {},
): Promise<ColourStatistics> {
  const chosen = new Random('colours')
    .permutation(paths.length)
    .subarray(0, MOST_MEASURED_PICTURES);
  const all: ColourStatistics[] = [];
  for (const [done, index] of chosen.entries()) {
    await advance(options, done, chosen.length);
    // The pass that follows meets a broken picture again, and reports it.
    await failureOf(async () => all.push(coloursOf(await readPicture(paths[index]))));
  }

  const average = (key: keyof ColourStatistics): number[] =>
    CHANNELS.map((channel) => all.reduce((sum, each) => sum + each[key][channel] / all.length, 0));
  return {
    mean: average('mean'),
    std: average('std').map((std) => Math.max(std, LEAST_DEVIATION)),
  };
}

function coloursOf(picture: PixelArray): ColourStatistics {
  const { data } = toFloat(picture);
  const count = data.length / CHANNELS.length;
  const mean: number[] = [];
  const std: number[] = [];

  for (const channel of CHANNELS) {
    let sum = 0;
    let squares = 0;
    for (let i = channel; i < data.length; i += CHANNELS.length) {
      sum += data[i];
      squares += data[i] * data[i];
    }
    mean.push(sum / count);
    std.push(Math.sqrt(Math.max(0, squares - (sum * sum) / count) / Math.max(1, count - 1)));
  }
  return { mean, std };
}
