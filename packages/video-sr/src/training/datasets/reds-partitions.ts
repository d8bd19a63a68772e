/** The two ways in which REDS's clips are split between training and validation. */
import { z } from 'zod';

/** The official clips are numbered as `limpid dataset regroup` leaves them. */
const VALIDATION_CLIPS = {
  REDS4: ['000', '011', '015', '020'],
  official: Array.from({ length: 30 }, (_, index) => String(240 + index)),
};

export const partitionOptions = {
  /** Without it, every clip is used. */
  valPartition: z.enum(['REDS4', 'official']).optional(),
  /** Takes the validation clips in place of the others. */
  testMode: z.boolean().optional(),
};

export type Partition = z.output<z.ZodObject<typeof partitionOptions>>;

export function isInPartition(
  clip: string,
  { valPartition, testMode = false }: Partition,
): boolean {
  return !valPartition || VALIDATION_CLIPS[valPartition].includes(clip) === testMode;
}
