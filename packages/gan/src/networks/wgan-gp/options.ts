import { type Initialiser, kaimingNormal } from '@limpid/core/nn';
import { z } from 'zod';

import { rectifierConfig } from '../blocks/conv-block.js';

export const COARSEST_SIDE = 4;
export const USUAL_MAX_CHANNELS = 512;
/** From 8 pixels on, a layer's width and the side of its image multiply to this. */
const CHANNELS_TIMES_SIDE = 4096;

export const imageSide = z.literal([4, 8, 16, 32, 64, 128]);

/** Not in MMagic. It narrows the wide layers, for small runs. */
export const maxChannels = z.int().positive().default(USUAL_MAX_CHANNELS);

/** The part of `conv_module_cfg` that both networks read alike. */
export const convModuleConfig = z.strictObject({
  convCfg: z.strictObject({ type: z.literal('Conv2d') }).optional(),
  kernelSize: z.int().positive().default(3),
  stride: z.literal(1).optional(),
  padding: z.int().nonnegative().default(1),
  bias: z.boolean().default(true),
  actCfg: rectifierConfig,
  order: z.tuple([z.literal('conv'), z.literal('norm'), z.literal('act')]).optional(),
});

export function keepsSize({
  kernelSize,
  padding,
}: {
  kernelSize: number;
  padding: number;
}): boolean {
  return kernelSize === 2 * padding + 1;
}

export const SIZE_RULE = 'kernel_size must be 2 * padding + 1, so that a layer keeps the size';

export function widthAt(side: number, most: number): number {
  return Math.min(most, USUAL_MAX_CHANNELS, CHANNELS_TIMES_SIDE / side);
}

/** The sides above the coarsest, from 8 up to `finest`. */
export function sidesUpTo(finest: number): number[] {
  const length = Math.log2(finest / COARSEST_SIDE);
  return Array.from({ length }, (_, index) => COARSEST_SIDE * 2 ** (index + 1));
}

/** How MMCV starts a convolution. */
export function convInitialiser(slope = 0): Initialiser {
  return kaimingNormal({ slope, fan: 'out' });
}
