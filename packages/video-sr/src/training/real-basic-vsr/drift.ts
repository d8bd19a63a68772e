import type { Range } from '@limpid/engine/data';
import type { Random } from '@limpid/ops/random';
import { z } from 'zod';

/** The most that a setting changes from one frame to the next. */
export const step = z.number().nonnegative().default(0);

/** A random walk within a range, with a value for each frame. Without `first`, that is drawn too. */
export function drift(
  frames: number,
  [low, high]: Range,
  most: number,
  random: Random,
  first = random.uniform(low, high),
): number[] {
  const values = [first];
  while (values.length < frames) {
    const next = values[values.length - 1] + random.uniform(-most, most);
    values.push(Math.min(Math.max(next, low), high));
  }
  return values;
}
