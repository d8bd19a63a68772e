import { z } from 'zod';

import { stridedCorrCfg } from '../parts/correlation-block.js';
import { byLevel } from '../parts/levels.js';
import {
  decoderOptions,
  estimatorOptions,
  kernelSize,
  partType,
  width,
  widths,
} from '../parts/options.js';
import { encoderOptions } from '../parts/pyramid-encoder.js';
import { alignedWarpCfg } from '../parts/warp.js';

const DENSE_SEARCH = { maxDisplacement: 3 };
/** On the large levels the paper matches every other pixel, and looks twice as far. */
const SPARSE_SEARCH = { maxDisplacement: 3, stride: 2, dilationPatch: 2 } as const;

const decoder = z.strictObject({
  type: partType('NetE'),
  inChannels: byLevel(z.int()).optional(),
  corrChannels: byLevel(z.int()).optional(),
  sinChannels: byLevel(z.int()).optional(),
  rinChannels: byLevel(z.int()).optional(),
  /** Features with fewer channels than this are widened to it. */
  featChannels: width.default(64),
  mfeatChannels: widths.default([128, 64, 32]),
  sfeatChannels: widths.default([128, 64, 32]),
  rfeatChannels: widths.default([128, 128, 64, 64, 32, 32]),
  patchSize: byLevel(kernelSize).default({ level2: 7, level3: 5, level4: 5, level5: 3, level6: 3 }),
  corrCfg: byLevel(stridedCorrCfg).prefault({
    level2: SPARSE_SEARCH,
    level3: SPARSE_SEARCH,
    level4: DENSE_SEARCH,
    level5: DENSE_SEARCH,
    level6: DENSE_SEARCH,
  }),
  scaledCorr: z.boolean().default(false),
  warpCfg: alignedWarpCfg,
  /** Whether the finest level is regularised, as all the others are. */
  regularizedFlow: z.boolean().default(true),
  /** Whether training also sees the flow at the size of the frames, as `level0`. */
  extraTrainingLoss: z.boolean().default(false),
  ...decoderOptions,
});
export type DecoderOptions = z.output<typeof decoder>;

export const liteFlowNetOptions = z.strictObject({
  encoder: encoderOptions
    .omit({ dilations: true })
    .extend({ type: partType('NetC') })
    .prefault({}),
  decoder: decoder.prefault({}),
  ...estimatorOptions,
});

export const liteFlowNet2Options = liteFlowNetOptions.extend({
  decoder: decoder
    .extend({
      mfeatChannels: widths.default([128, 128, 96, 64, 32]),
      sfeatChannels: widths.default([128, 128, 96, 64, 32]),
      extraTrainingLoss: z.boolean().default(true),
    })
    .prefault({}),
});
