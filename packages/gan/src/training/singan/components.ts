import { type Component, defineComponent, unused } from '@limpid/core/registry';
import { z } from 'zod';

import { ganOptions, ganParts, handDown } from '../trainers/gan-parts.js';
import { emaConfig } from '../trainers/generator-average.js';
import { ganLoss, gradientPenaltyLoss } from '../trainers/objective.js';
import { sinGanDataset } from './dataset.js';
import { StageSchedule } from './schedule.js';
import { SinGAN } from './singan.js';

const PENALTY_WEIGHT = 0.1;

const count = z.int().positive();

const options = ganOptions.omit({ noiseSize: true }).extend({
  dataPreprocessor: z.looseObject({ nonImageKeys: unused }).default({}),
  /** The number of the finest stage. It goes to both networks. */
  numScales: z.int().nonnegative().optional(),
  itersPerScale: count.default(2000),
  noiseWeightInit: z.number().nonnegative().default(0.1),
  lrSchedulerArgs: z
    .strictObject({ milestones: z.array(count), gamma: z.number().positive().default(0.1) })
    .prefault({ milestones: [] }),
  testPklData: z.string().optional(),
  // The second is how MMagic's SinGAN spells it.
  emaConfig: emaConfig.optional().meta({ configKey: ['ema_config', 'ema_confg'] }),
});

const sinGan = defineComponent({
  kind: 'model',
  scope: 'mmagic',
  name: 'SinGAN',
  options,

  create(given, context) {
    const { numScales, noiseWeightInit, testPklData } = given;
    const { nonImageKeys, ...dataPreprocessor } = given.dataPreprocessor;
    const generator = handDown(given.generator, { numScales }, context);
    const discriminator =
      given.discriminator && handDown(given.discriminator, { numScales }, context);
    const losses = {
      ganLoss: ganLoss('wgan'),
      discAuxiliaryLoss: [gradientPenaltyLoss(PENALTY_WEIGHT, 'pixel')],
    };

    const parts = ganParts(
      { ...given, generator, discriminator, dataPreprocessor },
      losses,
      context,
    );
    const schedule = new StageSchedule({ ...given, ...given.lrSchedulerArgs });
    return new SinGAN(parts, { schedule, noiseWeightInit, testPklData });
  },
});

/**
 * MMagic builds an optimizer for each stage of each network. One for each network does the same here,
 * because an optimizer keeps its moments and its count of steps for each parameter, and a stage's
 * parameters get gradients only in that stage.
 */
const optimizerConstructor = defineComponent({
  kind: 'optim_constructor',
  scope: 'mmagic',
  name: 'SinGANOptimWrapperConstructor',
  options: z.strictObject({}),
  create: (_, context) =>
    context.build('optim_constructor', { type: 'mmagic.MultiOptimWrapperConstructor' }),
});

export const sinGanComponents: readonly Component[] = [sinGan, optimizerConstructor, sinGanDataset];
