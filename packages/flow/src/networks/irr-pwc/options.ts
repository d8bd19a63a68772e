import { unused } from '@limpid/core/registry';
import { z } from 'zod';

import { contextNetOptions } from '../parts/context-net.js';
import { corrCfg } from '../parts/correlation-block.js';
import { densefeatChannels } from '../parts/dense-block.js';
import { byLevel, level } from '../parts/levels.js';
import {
  decoderOptions,
  estimatorOptions,
  kernelSize,
  partOptions,
  partType,
  width,
  widths,
} from '../parts/options.js';
import { alignedWarpCfg } from '../parts/warp.js';
import { pwcEncoderOptions } from '../pwc-net/encoder.js';

const refiner = z.strictObject({
  inChannels: z.int().optional(),
  featChannels: widths.default([128, 128, 64, 64, 32, 32]),
  patchSize: kernelSize.default(3),
  warpCfg: alignedWarpCfg,
  ...partOptions,
});
export type RefinerOptions = z.output<typeof refiner>;

const upsampler = z.strictObject({
  type: partType('OccShuffleUpsample'),
  inChannels: z.int().optional(),
  infeatChannels: z.int().optional(),
  featChannels: width.default(32),
  outChannels: z.literal(1).optional(),
  warpCfg: alignedWarpCfg,
  ...partOptions,
});
export type UpsamplerOptions = z.output<typeof upsampler>;

const upsampleCfg = z
  .strictObject({
    mode: z.enum(['bilinear', 'bicubic', 'nearest']).default('nearest'),
    alignCorners: z.boolean().default(false),
  })
  .refine(({ mode, alignCorners }) => mode !== 'nearest' || !alignCorners, {
    error: 'align_corners has no meaning in nearest mode',
  });

const decoder = z.strictObject({
  type: partType('IRRPWCDecoder'),
  flowLevels: z.array(level).optional(),
  /** The levels at which the flow is only enlarged, and the occlusion is sharpened. */
  occRefinedLevels: z.array(z.enum(['level0', 'level1'])).default(['level0', 'level1']),
  corrInChannels: byLevel(z.int()).optional(),
  /** What every level's features are brought to, so that one estimator serves them all. */
  corrFeatChannels: width.default(32),
  flowDecoderInChannels: z.int().optional(),
  occDecoderInChannels: z.int().optional(),
  densefeatChannels,
  corrCfg: corrCfg.prefault({ maxDisplacement: 4 }),
  scaled: z.boolean().default(true),
  warpCfg: alignedWarpCfg,
  upsampleCfg: upsampleCfg.prefault({ mode: 'bilinear', alignCorners: true }),
  flowPostProcessor: contextNetOptions.prefault({}),
  occPostProcessor: contextNetOptions.prefault({}),
  flowRefine: refiner.extend({ type: partType('FlowRefine') }).prefault({}),
  occRefine: refiner.extend({ type: partType('OccRefine') }).prefault({}),
  occUpsample: upsampler.prefault({}),
  occLoss: unused,
  ...decoderOptions,
});
export type DecoderOptions = z.output<typeof decoder>;

export const irrPwcOptions = z.strictObject({
  encoder: pwcEncoderOptions
    .extend({ netType: z.enum(['Basic', 'Small']).default('Small') })
    .prefault({}),
  decoder: decoder.prefault({}),
  ...estimatorOptions,
});
