import { z } from 'zod';

import { shuffleScale } from '../upsamplers.js';
import type { Grid } from './windows.js';

/** The masks that a checkpoint carries grow with the square of each of these. */
const MAX_IMG_SIZE = 512;
const MAX_WINDOW_SIZE = 32;

/** The upsamplers that cannot reach every scale. */
const SCALES: Partial<Record<string, number[]>> = {
  '': [1],
  pixelshuffle: [...shuffleScale.values],
  'nearest+conv': [2, 4],
};

const side = z.int().positive().max(MAX_IMG_SIZE);
const counts = z.array(z.int().positive()).min(1).default([6, 6, 6, 6]);

/** An option of upstream's that no published model changes, and that is not implemented. */
function fixed<T extends number | boolean>(value: T): z.ZodOptional<z.ZodLiteral<T>> {
  return z.literal(value, { error: `can only be ${value}` }).optional();
}

export const swinIrOptions = z
  .strictObject({
    inChans: z.int().positive().default(3),
    embedDim: z.int().positive().default(96),
    /** The blocks in each group, and their heads. */
    depths: counts,
    numHeads: counts,
    windowSize: z.int().positive().max(MAX_WINDOW_SIZE).default(7),
    mlpRatio: z.number().positive().default(4),
    qkvBias: z.boolean().default(true),
    qkScale: z.number().positive().nullish(),
    patchNorm: z.boolean().default(true),
    resiConnection: z.enum(['1conv', '3conv']).default('1conv'),
    upsampler: z.enum(['', 'pixelshuffle', 'pixelshuffledirect', 'nearest+conv']).default(''),
    /** By default 2, or 1 with no upsampler. */
    upscale: z.int().positive().optional(),
    imgRange: z.number().positive().default(1),
    /** The size of a training crop. It does not limit the input. */
    imgSize: z.union([side, z.tuple([side, side])]).default(64),
    /** The last block's chance of being dropped in training. The first block's is 0. */
    dropPathRate: z.number().min(0).lt(1).default(0.1),

    patchSize: fixed(1),
    ape: fixed(false),
    dropRate: fixed(0),
    attnDropRate: fixed(0),
    useCheckpoint: fixed(false),
  })
  .superRefine(({ embedDim, depths, numHeads, upsampler, upscale }, context) => {
    const refuse = (key: string, message: string): void =>
      context.addIssue({ code: 'custom', path: [key], message });

    if (numHeads.length !== depths.length || numHeads.some((heads) => embedDim % heads !== 0)) {
      refuse('numHeads', 'must have a divisor of embed_dim for each number in depths');
    }
    const scales = SCALES[upsampler];
    if (upscale !== undefined && scales && !scales.includes(upscale)) {
      refuse('upscale', `must be ${scales.join(' or ')} with the upsampler "${upsampler}"`);
    }
  });

export type SwinIROptions = z.input<typeof swinIrOptions>;
export type Options = z.output<typeof swinIrOptions>;

/** As upstream, a network whose training crop fits in one window never shifts, whatever its input. */
export function gridOf({ imgSize, windowSize }: Options): Grid {
  const side = Math.min(...[imgSize].flat());
  return side > windowSize
    ? { size: windowSize, shift: Math.floor(windowSize / 2) }
    : { size: side, shift: 0 };
}

export function scaleOf({ upscale, upsampler }: Options): number {
  return upscale ?? (upsampler === '' ? 1 : 2);
}

export function hiddenWidthOf({ embedDim, mlpRatio }: Options): number {
  return Math.floor(embedDim * mlpRatio);
}
