import type { PixelArray } from '@limpid/core/contracts';

import { failureOf } from '../data/failures.js';
import { readPicture } from '../data/frame.js';
import { advance, type WorkOptions } from '../data/progress.js';
import { type ColourStatistics, measureColours, MOST_MEASURED_PICTURES } from './statistics.js';

/** Measuring a picture takes about this share of the time of running a network on it. */
const MEASURING_COST = 0.05;

/**
 * Measures the colours of a set, then works on those of its pictures that are `wanted`. One that
 * cannot be used does not stop the rest, and the reasons are returned.
 */
export async function eachPicture(
  paths: readonly string[],
  work: (picture: PixelArray, path: string, colours: ColourStatistics) => Promise<void>,
  options: WorkOptions,
  wanted = paths,
): Promise<string[]> {
  const measuring = MEASURING_COST * Math.min(paths.length, MOST_MEASURED_PICTURES);
  const total = measuring + wanted.length;
  const colours = await measureColours(paths, {
    signal: options.signal,
    onProgress: ({ done }) => options.onProgress?.({ done: done * MEASURING_COST, total }),
  });

  const failures: string[] = [];
  for (const [done, path] of wanted.entries()) {
    await advance(options, measuring + done, total);
    const failure = await failureOf(async () => work(await readPicture(path), path, colours));
    failures.push(...(failure === undefined ? [] : [failure]));
  }
  return failures;
}
