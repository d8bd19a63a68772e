/** How a config states a weighted choice. */
import type { Random } from '@limpid/ops/random';
import { z } from 'zod';

/** Relative chances, which need not add up to 1. */
export const chances = z
  .array(z.number().min(0))
  .refine((weights) => weights.some((weight) => weight > 0), 'one chance must be above 0');

export function drawWeighted<T>(
  items: readonly T[],
  weights: readonly number[],
  random: Random,
): T {
  let total = 0;
  const ends = weights.map((weight) => (total += weight));
  const drawn = random.uniform(0, total);
  return items[ends.findIndex((end) => drawn < end)];
}
