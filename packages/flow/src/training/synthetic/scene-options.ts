import { backendArguments, range } from '@limpid/engine/data';
import { z } from 'zod';

const LONGEST_SIDE = 4096;
const MOST_SHAPES = 64;
const WIDEST_SPREAD = 100;

const side = z.int().positive().max(LONGEST_SIDE);

/** What synthetic pairs and clips have in common. */
export const sceneOptions = {
  photos: z.union([z.string().transform((folder) => [folder]), z.array(z.string()).min(1)]),
  size: z
    .union([side.transform((both) => [both, both]), z.tuple([side, side])])
    .transform(([height, width]) => ({ height, width }))
    .prefault(96),
  shapes: range(z.int().nonnegative().max(MOST_SHAPES)).default([2, 5]),
  motion: z
    .strictObject({
      median: z.number().positive().default(2),
      spread: z.number().min(1).max(WIDEST_SPREAD).default(3.5),
      max: z.number().positive().default(40),
    })
    .prefault({}),
  lighting: z.number().min(0).max(1).default(0.02),
  cacheMb: z.number().positive().optional(),
  backendArgs: backendArguments,
};
