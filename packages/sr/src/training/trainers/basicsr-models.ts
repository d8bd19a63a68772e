/** The trainers under BasicSR's names. Its files spread these options over several sections. */
import {
  type BuildContext,
  type Component,
  componentConfig,
  defineComponent,
} from '@limpid/core/registry';
import { networkSource } from '@limpid/engine/runner';
import { z } from 'zod';

import { PairMaker, pairMakerOptions } from '../real-esrgan/pair-maker.js';
import { type Adversary, GanTrainer } from './gan-trainer.js';
import { UNIT_RANGE } from './mmagic-models.js';
import { imageDriver } from './network-driver.js';
import { PixelTrainer, type TrainerParts } from './pixel-trainer.js';

const pixelOptions = z.strictObject({
  networkG: componentConfig,
  pixelOpt: componentConfig.optional(),
  perceptualOpt: componentConfig.optional(),
  emaDecay: z.number().min(0).lt(1).default(0),
});

const ganOptions = pixelOptions.extend({
  networkD: componentConfig,
  ganOpt: componentConfig,
  netDIters: z.int().positive().default(1),
  netDInitIters: z.int().nonnegative().default(0),
});

/** The options of BasicSR's models, and what builds a trainer from them. */
export const basicsrTraining = { pixelOptions, ganOptions, partsOf, adversaryOf };

const basicsr = { kind: 'model', scope: 'basicsr' } as const;

export const basicsrModels: Component[] = [
  defineComponent({
    ...basicsr,
    name: 'SRModel',
    // That model only pads to SwinIR's windows, which the network here does itself.
    aliases: ['SwinIRModel'],
    options: pixelOptions,
    create: (given, context) => new PixelTrainer(partsOf(given, context)),
  }),
  defineComponent({
    ...basicsr,
    name: 'SRGANModel',
    options: ganOptions,
    create: (given, context) => ganTrainer(given, context),
  }),
  defineComponent({
    ...basicsr,
    name: 'ESRGANModel',
    options: ganOptions,
    create: (given, context) => ganTrainer(given, context, { isRelativistic: true }),
  }),

  defineComponent({
    ...basicsr,
    name: 'RealESRNetModel',
    options: pairMakerOptions.safeExtend({
      ...pixelOptions.shape,
      gtUsm: z.boolean().default(true),
    }),
    create(given, context) {
      const { gtUsm } = given;
      const sharpens = { input: gtUsm, pixel: gtUsm, perceptual: gtUsm, adversarial: false };
      const parts = partsOf(given, context);
      return new PixelTrainer({ ...parts, pairMaker: new PairMaker(given, sharpens) });
    },
  }),
  defineComponent({
    ...basicsr,
    name: 'RealESRGANModel',
    options: pairMakerOptions.safeExtend({
      ...ganOptions.shape,
      l1GtUsm: z.boolean().default(true),
      percepGtUsm: z.boolean().default(true),
      ganGtUsm: z.boolean().default(false),
    }),
    create(given, context) {
      const { l1GtUsm: pixel, percepGtUsm: perceptual, ganGtUsm: adversarial } = given;
      const pairMaker = new PairMaker(given, { input: true, pixel, perceptual, adversarial });
      return ganTrainer(given, context, { pairMaker });
    },
  }),
];

function partsOf(
  { networkG, pixelOpt, perceptualOpt, emaDecay }: z.output<typeof pixelOptions>,
  context: BuildContext,
): TrainerParts {
  return {
    network: networkSource(networkG, 'network_g', context),
    driver: imageDriver,
    preprocessor: context.build('data_preprocessor', UNIT_RANGE),
    pixelLoss: pixelOpt && context.build('loss', pixelOpt, 'pixel_opt'),
    perceptualLoss:
      perceptualOpt && context.build('perceptual_loss', perceptualOpt, 'perceptual_opt'),
    emaDecay,
  };
}

function ganTrainer(
  given: z.output<typeof ganOptions>,
  context: BuildContext,
  { isRelativistic = false, pairMaker }: { isRelativistic?: boolean; pairMaker?: PairMaker } = {},
): GanTrainer {
  const parts = { ...partsOf(given, context), pairMaker };
  return new GanTrainer(parts, { ...adversaryOf(given, context), isRelativistic });
}

function adversaryOf(
  { networkD, ganOpt, netDIters, netDInitIters }: z.output<typeof ganOptions>,
  context: BuildContext,
): Adversary {
  return {
    network: networkSource(networkD, 'network_d', context),
    loss: context.build('gan_loss', ganOpt, 'gan_opt'),
    isRelativistic: false,
    // BasicSR counts iterations from 1.
    updatesGenerator: (iter) => (iter + 1) % netDIters === 0 && iter >= netDInitIters,
    repeats: 1,
  };
}
