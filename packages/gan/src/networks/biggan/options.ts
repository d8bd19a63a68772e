import { type Initialiser, normal, orthogonal, xavierNormal } from '@limpid/core/nn';
import { z } from 'zod';

import { rectifierConfig } from '../blocks/conv-block.js';
import type { WeightStyle } from './spectral-layers.js';

const INITIALISERS = {
  ortho: orthogonal(),
  N02: normal(0, 0.02),
  xavier: xavierNormal(),
} satisfies Record<string, Initialiser>;

/** What the generator and the discriminator both take. */
export const sharedOptions = z.strictObject({
  numClasses: z.int().nonnegative().default(0),
  baseChannels: z.int().positive().default(96),
  snEps: z.number().positive().default(1e-6),
  snStyle: z.enum(['ajbrock', 'torch']).default('ajbrock'),
  withSpectralNorm: z.boolean().default(true),
  actCfg: rectifierConfig.default({ type: 'ReLU' }),
  initCfg: z.strictObject({ type: z.enum(['ortho', 'N02', 'xavier']) }).default({ type: 'ortho' }),
});

/** An `arch_cfg` has a list for each property, with an item for each residual block. */
export const layout = z.strictObject({
  inChannels: z.array(z.int().positive()).min(1),
  outChannels: z.array(z.int().positive()),
  attention: z.array(z.boolean()),
  /** It describes the blocks, and sets nothing. */
  resolution: z.array(z.int()).optional(),
});

export function joinsUp({ inChannels, outChannels }: z.output<typeof layout>): boolean {
  return (
    inChannels.length === outChannels.length &&
    inChannels.slice(1).every((channels, index) => channels === outChannels[index])
  );
}

export const LAYOUT_RULE =
  'each block needs in_channels equal to the out_channels of the one before';

export function weightStyleOf(options: z.output<typeof sharedOptions>): WeightStyle {
  return {
    norm: options.withSpectralNorm ? options.snStyle : 'none',
    epsilon: options.snEps,
    initialiser: INITIALISERS[options.initCfg.type],
  };
}
