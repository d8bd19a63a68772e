/** The GANs that are {@link BaseGAN} with one choice of losses. */
import { type Component, defineComponent } from '@limpid/core/registry';
import { z } from 'zod';

import { BaseGAN } from './base-gan.js';
import { conditionalGanOptions, ganOptions, ganParts } from './gan-parts.js';
import { ganLoss, gradientPenaltyLoss } from './objective.js';

/** MMagic's configs write these with `gp_`, and its model reads them without. Both count here. */
const penalty = z.strictObject({
  lossWeight: z
    .number()
    .nonnegative()
    .default(10)
    .meta({ configKey: ['gp_loss_weight', 'loss_weight'] }),
  normMode: z
    .enum(['HWC', 'pixel'])
    .default('HWC')
    .meta({ configKey: ['gp_norm_mode', 'norm_mode'] }),
});

/** The Wasserstein loss, with a penalty that holds the critic's slope to 1 (Gulrajani et al., 2017). */
const wganGp = defineComponent({
  kind: 'model',
  scope: 'mmagic',
  name: 'WGANGP',
  options: ganOptions.extend({ lossConfig: penalty.prefault({}) }),
  create(given, context) {
    const { lossWeight, normMode } = given.lossConfig;
    const discAuxiliaryLoss = [gradientPenaltyLoss(lossWeight, normMode)];
    return new BaseGAN(ganParts(given, { ganLoss: ganLoss('wgan'), discAuxiliaryLoss }, context));
  },
});

/** The hinge loss, on images and their classes (Brock et al., 2019). */
const bigGan = defineComponent({
  kind: 'model',
  scope: 'mmagic',
  name: 'BigGAN',
  options: conditionalGanOptions,
  create: (given, context) => new BaseGAN(ganParts(given, { ganLoss: ganLoss('hinge') }, context)),
});

export const familyModels: readonly Component[] = [wganGp, bigGan];
