import { z } from 'zod';

/** A list, which a config may shorten to its only item. */
export function oneOrMore<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return z.union([z.array(item), item.transform((only) => [only])]);
}
