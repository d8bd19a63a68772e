/** How a config states what is drawn at random. */
import { z } from 'zod';

export type Range = [low: number, high: number];

export const probability = z.number().min(0).max(1);

/** `[low, high]`, or one number for both. */
export function range(bound: z.ZodNumber): z.ZodType<Range> {
  return z
    .union([bound.transform((only): Range => [only, only]), z.tuple([bound, bound])])
    .refine(([low, high]) => low <= high, 'write the range as [low, high]');
}
