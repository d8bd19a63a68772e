/** PGGAN (Karras et al., 2018) and StyleGAN (Karras et al., 2019), with MMagic's losses. */
import {
  type BuildContext,
  type Component,
  type ComponentConfig,
  ConfigError,
  defineComponent,
  placeWithin,
  unused,
} from '@limpid/core/registry';
import { z } from 'zod';

import { ganOptions, ganParts, handDown } from '../trainers/gan-parts.js';
import { ganLoss, gradientPenaltyLoss, type LossConfig, r1Loss } from '../trainers/objective.js';
import { ProgressiveGAN } from './progressive-gan.js';
import { scheduleOptions } from './schedule.js';

const PENALTY_WEIGHT = 10;
/** Keeps the scores near zero, which the Wasserstein loss alone does not. */
const DRIFT_WEIGHT = 0.0005;

const shrinking = z
  .strictObject({
    mode: z.enum(['nearest', 'bilinear', 'bicubic', 'area']).default('nearest'),
    alignCorners: z.boolean().default(false),
  })
  .refine(
    ({ mode, alignCorners }) => !alignCorners || mode === 'bilinear' || mode === 'bicubic',
    'align_corners is only for the modes bilinear and bicubic',
  );

const options = ganOptions.extend({
  ...scheduleOptions,
  interpReal: shrinking.default({ mode: 'bilinear', alignCorners: true }),
  /** Upstream needs it to resume. Here the checkpoint knows. */
  prevStage: unused,
});

const pggan = defineComponent({
  kind: 'model',
  scope: 'mmagic',
  name: 'ProgressiveGrowingGAN',
  aliases: ['PGGAN'],
  options,
  create(given, context) {
    const drift = (pred: string): ComponentConfig => ({
      type: 'mmagic.DiscShiftLossComps',
      loss_weight: DRIFT_WEIGHT,
      data_info: { pred },
    });
    const discAuxiliaryLoss = [
      gradientPenaltyLoss(PENALTY_WEIGHT, 'HWC'),
      drift('disc_pred_fake'),
      drift('disc_pred_real'),
    ];
    return build(given, { ganLoss: ganLoss('wgan'), discAuxiliaryLoss }, context);
  },
});

const styleGan1 = defineComponent({
  kind: 'model',
  scope: 'mmagic',
  name: 'StyleGAN1',
  aliases: ['StyleGANv1', 'StyleGANV1'],
  options: options
    .omit({ noiseSize: true })
    .extend({ styleChannels: z.int().positive().optional() }),
  create({ styleChannels, ...given }, context) {
    const generator = handDown(given.generator, { styleChannels }, context);
    const losses = {
      ganLoss: ganLoss('wgan_softplus'),
      genGanLoss: ganLoss('wgan'),
      discAuxiliaryLoss: [r1Loss(PENALTY_WEIGHT, 'HWC')],
    };
    return build({ ...given, generator }, losses, context);
  },
});

export const progressiveModels: readonly Component[] = [pggan, styleGan1];

function build(
  given: z.output<typeof options>,
  losses: LossConfig,
  context: BuildContext,
): ProgressiveGAN {
  const model = new ProgressiveGAN(ganParts(given, losses, context), given, given.interpReal);
  const generator = model.generatorOf('orig');
  const size = 'outScale' in generator ? generator.outScale : undefined;

  // The saved generator is run at its full size, so that is where training has to end.
  if (size !== model.scales.at(-1)) {
    model.dispose();
    throw typeof size === 'number'
      ? new ConfigError(
          placeWithin(context, 'nkimgs_per_scale'),
          `must end at the generator's size, ${size}.`,
        )
      : new ConfigError(
          placeWithin(context, 'generator'),
          `must grow, which ${given.generator.type} does not.`,
        );
  }
  return model;
}
