/** Options that several of the StyleGANs have. */
import { LimpidError } from '@limpid/fileio/base';
import { z } from 'zod';

import { sizesUpTo, stageOf } from '../layers/resolutions.js';

export const FULL_WIDTH = 512;
/** Up to this size every stage has the full width. */
export const WIDEST_SIZE = 32;

/** Upstream writes "no classes" as None, 0 or -1. */
export const classCount = z
  .int()
  .default(0)
  .transform((count) => Math.max(count, 0));

/** A network is built at once, and a file takes waiting for. So a trainer takes this option off. */
export const pretrained = z
  .null('a network alone reads no file. Load it with loadWeights, or give it to a trainer')
  .optional();

/** Ways to a smaller network than MMagic can build. `channels` lists each stage's, from 4 pixels. */
export const narrowingOptions = {
  narrow: z.number().positive().default(1),
  maxChannels: z.int().positive().optional(),
  channels: z.array(z.int().positive()).optional(),
};

export interface Widths {
  channelMultiplier?: number | undefined;
  narrow?: number;
  maxChannels?: number | undefined;
  channels?: readonly number[] | undefined;
}

/** The channels of the stage that works at `size` pixels. */
export function widthAt(size: number, widths: Widths): number {
  const { channelMultiplier = 1, narrow = 1, maxChannels = Infinity, channels } = widths;
  const share = size <= WIDEST_SIZE ? 1 : (WIDEST_SIZE / size) * channelMultiplier;
  const full = channels?.[stageOf(size)] ?? FULL_WIDTH * share;
  return Math.max(1, Math.min(maxChannels, Math.floor(full * narrow)));
}

export function checkWidths(size: number, { channels }: Widths): void {
  const sizes = sizesUpTo(size);
  if (channels && channels.length !== sizes.length) {
    throw new LimpidError(
      `channels needs ${sizes.length} widths, for ${sizes.join(', ')} pixels, ` +
        `and has ${channels.length}`,
    );
  }
}
