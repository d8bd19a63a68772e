/** The ladder of sizes, 4, 8, 16 and so on, that PGGAN and the StyleGANs climb. */
import { LimpidError } from '@limpid/fileio/base';
import { formatShape, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import type { Growth } from '../generator.js';

export const FIRST_SIZE = 4;
const LARGEST_SIZE = 1024;

export const imageSize = z
  .int()
  .min(FIRST_SIZE)
  .max(LARGEST_SIZE)
  .refine((size) => Number.isInteger(Math.log2(size)), 'it must be a power of 2');

/** From 4 up to `size`. */
export function sizesUpTo(size: number): number[] {
  return Array.from({ length: stageOf(size) + 1 }, (_, stage) => FIRST_SIZE * 2 ** stage);
}

/** 0 for 4 pixels, 1 for 8, and so on. */
export function stageOf(size: number): number {
  return Math.log2(size / FIRST_SIZE);
}

/** The last stage to run, and its share of the result. */
export function stageAt(
  growth: Growth | undefined,
  fullSize: number,
): { stage: number; share: number } {
  const { scale = fullSize, transitionWeight = 1 } = growth ?? {};
  if (!sizesUpTo(fullSize).includes(scale)) {
    throw new LimpidError(
      `the scale must be a power of 2 from ${FIRST_SIZE} to ${fullSize}, not ${scale}`,
    );
  }
  if (!(transitionWeight >= 0 && transitionWeight <= 1)) {
    throw new LimpidError(`the transition weight must be from 0 to 1, not ${transitionWeight}`);
  }
  // The first stage has nothing to fade in over.
  return { stage: stageOf(scale), share: scale === FIRST_SIZE ? 1 : transitionWeight };
}

export function refuseGrowth(growth: Growth | undefined, network: string): void {
  if (growth) {
    throw new LimpidError(`${network} does not grow. Use PGGAN or StyleGAN1 for that.`);
  }
}

export function checkImages(images: Tensor4D, size: number, channels: number): void {
  if (images.shape.slice(1).join() !== [size, size, channels].join()) {
    throw new LimpidError(
      `the discriminator takes images of [batch, ${size}, ${size}, ${channels}], ` +
        `not ${formatShape(images.shape)}`,
    );
  }
}
