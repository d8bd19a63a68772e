import { buffer } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import {
  isTensor,
  mul,
  Random,
  scalar,
  type Tensor,
  type Tensor4D,
  withGradients,
} from '@limpid/ops';
import { z } from 'zod';

import { type Arguments, AuxiliaryLoss, isCount } from './auxiliary-loss.js';
import { CLIPLoss, clipOptions } from './clip-loss.js';
import { FaceIdLoss, faceIdOptions } from './face-id-loss.js';
import {
  type Discriminator,
  GradientPenaltyLoss,
  gradientPenaltyOptions,
  pathLengthPenalty,
  r1Penalty,
} from './gradient-penalties.js';
import type { Tokens } from './networks/clip.js';
import { DiscShiftLoss } from './regularizers.js';

/** What the path length regularizer needs of a generator. */
export interface LatentGenerator {
  /** The latents are [batch, layers, size], and have passed through `watch`. */
  sampleWithLatents(count: number, random: Random): { images: Tensor4D; latents: Tensor };
}

const kind = 'auxiliary_loss';
const scope = 'mmagic';

const lossWeight = z.number().default(1);
const interval = z.int().positive().default(1);
/** Options of PyTorch's mixed precision and process groups, which configs spell out as false. */
const switchedOff = z.literal(false).optional();

type Wiring = {
  lossName: z.ZodDefault<z.ZodString>;
  dataInfo: z.ZodOptional<z.ZodType<Record<string, string | undefined>>>;
};

function wiring(lossName: string, argumentNames: readonly string[]): Wiring {
  const names = argumentNames.map((name) => [name, z.string().optional()] as const);
  return {
    lossName: z.string().default(lossName),
    dataInfo: z.strictObject(Object.fromEntries(names)).optional(),
  };
}

const discShift = defineComponent({
  kind,
  scope,
  name: 'DiscShiftLossComps',
  options: z.strictObject({ lossWeight, ...wiring('loss_disc_shift', ['pred']) }),
  create(options) {
    const loss = new DiscShiftLoss({ lossWeight: options.lossWeight });
    return new AuxiliaryLoss(options, {
      compute: (args) => loss.call(args.get('pred', 'a tensor', isTensor)),
    });
  },
});

const gradientPenalty = defineComponent({
  kind,
  scope,
  name: 'GradientPenaltyLossComps',
  options: gradientPenaltyOptions.extend(
    wiring('loss_gp', ['discriminator', 'real_data', 'fake_data', 'mask']),
  ),
  create({ lossName, dataInfo, ...options }) {
    const loss = new GradientPenaltyLoss(options);
    const compute = (args: Arguments): Tensor =>
      loss.call(discriminatorOf(args), imagesOf(args, 'real_data'), imagesOf(args, 'fake_data'), {
        mask: maskOf(args),
        random: randomOf(args),
      });
    return new AuxiliaryLoss({ lossName, dataInfo }, { compute });
  },
});

const r1 = defineComponent({
  kind,
  scope,
  name: 'R1GradientPenaltyComps',
  aliases: ['R1GradientPenalty'],
  options: gradientPenaltyOptions.extend({
    interval,
    useApexAmp: switchedOff,
    ...wiring('loss_r1_gp', ['discriminator', 'real_data', 'mask']),
  }),
  create: (options) =>
    new AuxiliaryLoss(options, {
      compute(args) {
        const settings = { normMode: options.normMode, mask: maskOf(args) };
        const penalty = r1Penalty(discriminatorOf(args), imagesOf(args, 'real_data'), settings);
        return mul(penalty, options.lossWeight);
      },
    }),
});

const pathLength = defineComponent({
  kind,
  scope,
  name: 'GeneratorPathRegularizerComps',
  aliases: ['GeneratorPathRegularizer'],
  options: z.strictObject({
    lossWeight,
    interval,
    decay: z.number().min(0).max(1).default(0.01),
    /** Divides the batch size, unless `plBatchSize` replaces it. */
    plBatchShrink: z.int().positive().default(1),
    plBatchSize: z.int().positive().optional(),
    syncMeanBuffer: switchedOff,
    useApexAmp: switchedOff,
    ...wiring('loss_path_regular', ['generator', 'num_batches']),
  }),
  create(options) {
    const { decay, plBatchShrink, plBatchSize } = options;
    const meanPathLength = buffer(() => scalar(0));

    const compute = (args: Arguments): Tensor => {
      const generator = args.get('generator', 'a generator with sampleWithLatents', isGenerator);
      const random = randomOf(args);
      const count =
        plBatchSize ??
        Math.max(1, Math.floor(args.get('num_batches', 'a count', isCount) / plBatchShrink));

      const result = withGradients(() => {
        const { images, latents } = generator.sampleWithLatents(count, random);
        return pathLengthPenalty(images, latents, { meanPathLength, decay, random });
      });
      meanPathLength.assign(result.meanPathLength);
      return mul(result.penalty, options.lossWeight);
    };
    return new AuxiliaryLoss(options, { compute, state: { mean_path_length: meanPathLength } });
  },
});

const faceId = defineComponent({
  kind,
  scope,
  name: 'FaceIdLossComps',
  aliases: ['FaceIdLoss'],
  options: faceIdOptions.extend(wiring('loss_id', ['pred', 'gt'])),
  create({ lossName, dataInfo, ...options }) {
    const loss = new FaceIdLoss(options);
    const compute = (args: Arguments): Tensor =>
      loss.call(imagesOf(args, 'pred'), imagesOf(args, 'gt'));
    return new AuxiliaryLoss({ lossName, dataInfo }, { compute, pretrained: loss });
  },
});

const clip = defineComponent({
  kind,
  scope,
  name: 'CLIPLossComps',
  aliases: ['CLIPLoss'],
  options: clipOptions.extend(wiring('loss_clip', ['image', 'text'])),
  create({ lossName, dataInfo, ...options }) {
    const loss = new CLIPLoss(options);
    const compute = (args: Arguments): Tensor =>
      loss.call(imagesOf(args, 'image'), args.get('text', 'lists of tokens', areTexts));
    return new AuxiliaryLoss({ lossName, dataInfo }, { compute, pretrained: loss });
  },
});

export const auxiliaryLosses = [discShift, gradientPenalty, r1, pathLength, faceId, clip];

function imagesOf(args: Arguments, name: string): Tensor4D {
  return args.get(name, 'a batch of images', areImages);
}

function maskOf(args: Arguments): Tensor4D | undefined {
  return args.optional('mask', 'a batch of masks', areImages);
}

function discriminatorOf(args: Arguments): Discriminator {
  return args.get('discriminator', 'a network', isDiscriminator);
}

function randomOf(args: Arguments): Random {
  return args.get('random', 'a Random', (value) => value instanceof Random);
}

function areImages(value: unknown): value is Tensor4D {
  return isTensor(value) && value.rank === 4;
}

function areTexts(value: unknown): value is Tokens[] {
  return Array.isArray(value) && value.every(Array.isArray);
}

function isDiscriminator(value: unknown): value is Discriminator {
  return typeof value === 'object' && value !== null && 'call' in value;
}

function isGenerator(value: unknown): value is LatentGenerator {
  return typeof value === 'object' && value !== null && 'sampleWithLatents' in value;
}
