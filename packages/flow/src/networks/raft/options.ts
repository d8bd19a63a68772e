/** MMFlow's `model` entry for RAFT and GMA. The defaults give the large RAFT of the paper. */
import { unused } from '@limpid/core/registry';
import { z } from 'zod';

import { MOST_ITERATIONS } from '../flow-network.js';
import { actCfg, convCfg, normCfg } from '../parts/layer-options.js';
import { estimatorOptions, partType } from '../parts/options.js';

/** Limits far above any published model, since a weights file may state its own config. */
const MOST_CHANNELS = 1024;
const MOST_LEVELS = 6;
const LARGEST_RADIUS = 8;
const MOST_HEADS = 16;
const MOST_POSITIONS = 2048;

const channels = z.int().positive().max(MOST_CHANNELS);
const levels = z.int().positive().max(MOST_LEVELS);
const radius = z.int().positive().max(LARGEST_RADIUS);
const iters = z.int().positive().max(MOST_ITERATIONS);
const netType = z.enum(['Basic', 'Small']).default('Basic');

const encoder = z.strictObject({
  type: partType('RAFTEncoder'),
  inChannels: z.literal(3).optional(),
  outChannels: channels.default(256),
  netType,
  stemChannels: channels.optional(),
  baseChannels: z.tuple([channels, channels, channels]).optional(),
  convCfg: convCfg.optional(),
  /** Null means no normalisation, as in the context encoder of the authors' small model. */
  normCfg: normCfg.nullable().default({ type: 'BN' }),
  /** Whether a ReLU ends each residual branch. Only MMFlow's small encoder goes without. */
  branchRelu: z.boolean().optional(),
  initCfg: unused,
});

const raftDecoder = z.strictObject({
  type: z.literal('RAFTDecoder'),
  netType,
  numLevels: levels.default(4),
  radius: radius.default(4),
  iters: iters.default(12),
  corrOpCfg: z
    .strictObject({
      type: z.literal('CorrLookup'),
      mode: z.literal('bilinear').optional(),
      paddingMode: z.literal('zeros').optional(),
      alignCorners: z.literal(true).optional(),
    })
    .optional(),
  gruType: z.enum(['Conv', 'SeqConv']).default('SeqConv'),
  featChannels: channels.default(256),
  maskChannels: z.literal(64).optional(),
  convCfg: convCfg.optional(),
  normCfg: normCfg.optional(),
  /** As in MMFlow, the motion encoder has no activation unless this names one. */
  actCfg: actCfg.optional(),
  flowLoss: unused,
});

const gmaDecoder = raftDecoder
  .extend({
    type: z.literal('GMADecoder'),
    heads: z.int().positive().max(MOST_HEADS).default(1),
    motionChannels: channels.optional(),
    positionOnly: z.boolean().default(false),
    maxPosSize: z.int().positive().max(MOST_POSITIONS).optional(),
  })
  .refine(({ positionOnly, maxPosSize }) => !positionOnly || maxPosSize !== undefined, {
    message: 'position_only needs a max_pos_size',
  });

/** The widths of the layers that encode motion. The flow itself adds two channels to the last. */
export const MOTION_WIDTHS = {
  Basic: { correlation: [256, 192], flow: [128, 64], output: 126 },
  Small: { correlation: [96], flow: [64, 32], output: 80 },
} as const;

export function motionChannelsOf(type: keyof typeof MOTION_WIDTHS): number {
  return MOTION_WIDTHS[type].output + 2;
}

export const options = z
  .strictObject({
    ...estimatorOptions,
    numLevels: levels.optional(),
    radius: radius.optional(),
    cxtChannels: channels.default(128),
    hChannels: channels.default(128),
    encoder: encoder.prefault({ normCfg: { type: 'IN' } }),
    cxtEncoder: encoder.prefault({}),
    decoder: z
      .discriminatedUnion('type', [raftDecoder, gmaDecoder])
      .prefault({ type: 'RAFTDecoder', actCfg: { type: 'ReLU' } }),
    /** Not an option of MMFlow's. The authors and torchvision trained on RGB. */
    channelOrder: z.enum(['rgb', 'bgr']).default('bgr'),
    testCfg: z.strictObject({ iters: iters.optional() }).prefault({}),
    freezeBn: unused,
  })
  .superRefine((given, context) => {
    const { decoder, cxtEncoder, cxtChannels, hChannels } = given;
    const insist = (
      path: string[],
      found: number | undefined,
      wanted: number,
      why: string,
    ): void => {
      if (found !== undefined && found !== wanted) {
        context.addIssue({ code: 'custom', path, message: `${found} is not ${why}, ${wanted}` });
      }
    };

    insist(['numLevels'], given.numLevels, decoder.numLevels, "the decoder's num_levels");
    insist(['radius'], given.radius, decoder.radius, "the decoder's radius");
    insist(
      ['cxtEncoder', 'outChannels'],
      cxtEncoder.outChannels,
      hChannels + cxtChannels,
      'h_channels plus cxt_channels',
    );
    if (decoder.type === 'GMADecoder') {
      insist(
        ['decoder', 'motionChannels'],
        decoder.motionChannels,
        motionChannelsOf(decoder.netType),
        `the width of a ${decoder.netType} motion encoder`,
      );
    }
  });

export type RAFTOptions = z.input<typeof options>;
export type EncoderSettings = z.output<typeof encoder>;
export type GmaSettings = z.output<typeof gmaDecoder>;
export type DecoderSettings = z.output<typeof raftDecoder> | GmaSettings;

/** The authors' and torchvision's small model, with a fifth of the parameters. */
export const SMALL_RAFT: RAFTOptions = {
  hChannels: 96,
  cxtChannels: 64,
  encoder: { netType: 'Small', outChannels: 128, normCfg: { type: 'IN' }, branchRelu: true },
  cxtEncoder: { netType: 'Small', outChannels: 160, normCfg: null, branchRelu: true },
  decoder: {
    type: 'RAFTDecoder',
    netType: 'Small',
    radius: 3,
    gruType: 'Conv',
    featChannels: 128,
    actCfg: { type: 'ReLU' },
  },
  channelOrder: 'rgb',
};
