/** The trainers under MMagic's names. */
import {
  type BuildContext,
  type Component,
  componentConfig,
  defineComponent,
  unused,
} from '@limpid/core/registry';
import { networkSource } from '@limpid/engine/runner';
import { z } from 'zod';

import { type Adversary, GanTrainer } from './gan-trainer.js';
import { imageDriver } from './network-driver.js';
import { PixelTrainer, type TrainerParts } from './pixel-trainer.js';

/** Pixels from 0 to 1, which is what `limpid upscale` gives a network. */
export const UNIT_RANGE = { type: 'mmagic.DataPreprocessor', mean: 0, std: 255 };

/** MMagic's configs carry these from its first version, and its models never read them. */
const leftovers = z.record(z.string(), unused).optional();

const pixelOptions = z.strictObject({
  generator: componentConfig,
  pixelLoss: componentConfig.optional(),
  dataPreprocessor: componentConfig.default(UNIT_RANGE),
  trainCfg: leftovers,
  testCfg: leftovers,
});

const ganOptions = pixelOptions
  .extend({
    perceptualLoss: componentConfig.optional(),
    discriminator: componentConfig.optional(),
    ganLoss: componentConfig.optional(),
    trainCfg: z
      .strictObject({
        discSteps: z.int().positive().default(1),
        discInitSteps: z.int().nonnegative().default(0),
        discRepeat: z.int().positive().default(1),
      })
      .prefault({}),
  })
  .refine(
    ({ discriminator, ganLoss }) => !discriminator === !ganLoss,
    'give both discriminator and gan_loss, or neither',
  );

/** The options of MMagic's models, and what builds a trainer from them. */
export const mmagicTraining = { pixelOptions, ganOptions, partsOf, adversaryOf };

export const mmagicModels: Component[] = [
  defineComponent({
    kind: 'model',
    scope: 'mmagic',
    name: 'BaseEditModel',
    options: pixelOptions,
    create: (given, context) => new PixelTrainer(partsOf(given, context)),
  }),
  ganModel('SRGAN', { isRelativistic: false }),
  ganModel('ESRGAN', { isRelativistic: true }),
];

function ganModel(name: string, { isRelativistic }: { isRelativistic: boolean }): Component {
  return defineComponent({
    kind: 'model',
    scope: 'mmagic',
    name,
    options: ganOptions,

    create(given, context) {
      const parts = partsOf(given, context);
      const adversary = adversaryOf(given, context);
      return adversary
        ? new GanTrainer(parts, { ...adversary, isRelativistic })
        : new PixelTrainer(parts);
    },
  });
}

function adversaryOf(
  { discriminator, ganLoss, trainCfg }: z.output<typeof ganOptions>,
  context: BuildContext,
): Adversary | undefined {
  return (
    discriminator && {
      network: networkSource(discriminator, 'discriminator', context),
      loss: context.build('gan_loss', ganLoss, 'gan_loss'),
      isRelativistic: false,
      updatesGenerator: (iter) => iter % trainCfg.discSteps === 0 && iter >= trainCfg.discInitSteps,
      repeats: trainCfg.discRepeat,
    }
  );
}

function partsOf(
  given: Omit<z.output<typeof ganOptions>, 'trainCfg'>,
  context: BuildContext,
): TrainerParts {
  const { generator, dataPreprocessor, pixelLoss, perceptualLoss } = given;
  return {
    network: networkSource(generator, 'generator', context),
    driver: imageDriver,
    preprocessor: context.build('data_preprocessor', dataPreprocessor, 'data_preprocessor'),
    pixelLoss: pixelLoss && context.build('loss', pixelLoss, 'pixel_loss'),
    perceptualLoss:
      perceptualLoss && context.build('perceptual_loss', perceptualLoss, 'perceptual_loss'),
    emaDecay: 0,
  };
}
