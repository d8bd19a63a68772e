/** How a config states what is drawn at random. */
import type { Random } from '@limpid/ops/random';
import { z } from 'zod';

export type Range = [low: number, high: number];

export const probability = z.number().min(0).max(1);

/** Relative chances, which need not add up to 1. */
export const chances = z
  .array(z.number().min(0))
  .refine((weights) => weights.some((weight) => weight > 0), 'one chance must be above 0');

/** `[low, high]`, or one number for both. */
export function range(bound: z.ZodNumber): z.ZodType<Range> {
  return z
    .union([bound.transform((only): Range => [only, only]), z.tuple([bound, bound])])
    .refine(([low, high]) => low <= high, 'write the range as [low, high]');
}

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
