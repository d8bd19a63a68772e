/** The trainers under MMagic's names. */
import {
  type BuildContext,
  type Component,
  componentConfig,
  defineComponent,
  unused,
} from '@limpid/core/registry';
import { z } from 'zod';

import { GanTrainer } from './gan-trainer.js';
import { networkSource } from './network-source.js';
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
      const { discriminator, ganLoss, trainCfg } = given;
      const parts = partsOf(given, context);
      if (!discriminator) {
        return new PixelTrainer(parts);
      }
      return new GanTrainer(parts, {
        network: networkSource(discriminator, 'discriminator', context),
        loss: context.build('gan_loss', ganLoss, 'gan_loss'),
        isRelativistic,
        updatesGenerator: (iter) =>
          iter % trainCfg.discSteps === 0 && iter >= trainCfg.discInitSteps,
        repeats: trainCfg.discRepeat,
      });
    },
  });
}

function partsOf(
  given: Omit<z.output<typeof ganOptions>, 'trainCfg'>,
  context: BuildContext,
): TrainerParts {
  const { generator, dataPreprocessor, pixelLoss, perceptualLoss } = given;
  return {
    network: networkSource(generator, 'generator', context),
    preprocessor: context.build('data_preprocessor', dataPreprocessor, 'data_preprocessor'),
    pixelLoss: pixelLoss && context.build('loss', pixelLoss, 'pixel_loss'),
    perceptualLoss:
      perceptualLoss && context.build('perceptual_loss', perceptualLoss, 'perceptual_loss'),
    emaDecay: 0,
  };
}
