import { unused } from '@limpid/core/registry';
import { z } from 'zod';

import { corrCfg } from '../parts/correlation-block.js';
import { byLevel, level } from '../parts/levels.js';
import { estimatorOptions, partType, width } from '../parts/options.js';
import { pwcDecoderOptions } from '../pwc-net/decoder.js';
import { pwcEncoderOptions } from '../pwc-net/encoder.js';

const firstDecoder = pwcDecoderOptions.extend({
  type: partType('MaskFlowNetSDecoder'),
  warpInChannels: byLevel(z.int()).optional(),
  /** The channels of the features that each level hands to the next. */
  upChannels: byLevel(width).optional(),
  /** `AsymOFMM` is the paper's asymmetric, occlusion-aware feature matching. */
  warpType: z.enum(['AsymOFMM', 'Basic']).default('AsymOFMM'),
  /** Unless it is set, every level but the finest predicts a mask. */
  withMask: z.boolean().optional(),
  withDeformBias: z.boolean().default(true),
  // A deformable convolution does the warping.
  warpCfg: unused,
});
export type DecoderOptions = Omit<z.output<typeof firstDecoder>, 'type'>;

const secondDecoder = firstDecoder.extend({
  type: partType('MaskFlowNetDecoder'),
  corrCfg: corrCfg.prefault({ maxDisplacement: 2 }),
  warpType: z.literal('Basic').default('Basic'),
  withMask: z.literal(false).default(false),
});

export const maskFlowNetSOptions = z.strictObject({
  type: partType('MaskFlowNetS'),
  encoder: pwcEncoderOptions.prefault({}),
  decoder: firstDecoder.prefault({}),
  ...estimatorOptions,
});

export const maskFlowNetOptions = z.strictObject({
  maskflownetS: maskFlowNetSOptions.prefault({}).meta({ configKey: 'maskflownetS' }),
  /** The level of the first stage whose flow warps the second frame. */
  outLevel: level.optional(),
  encoder: pwcEncoderOptions.prefault({}),
  decoder: secondDecoder.prefault({}),
  ...estimatorOptions,
});
