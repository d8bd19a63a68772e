/** StyleGAN2's training (Karras et al., 2020): a logistic loss, with R1 and path length now and then. */
import {
  type Component,
  type ComponentConfig,
  componentConfig,
  defineComponent,
  unused,
} from '@limpid/core/registry';
import { decayRule } from '@limpid/engine/optim';
import { z } from 'zod';

import { BaseGAN } from './base-gan.js';
import {
  discriminatorSource,
  ganOptions,
  ganParts,
  generatorSource,
  preprocessorBuilder,
} from './gan-parts.js';
import { buildObjectives, ganLoss, type LossConfig, r1Loss } from './objective.js';

/** BasicSR's average halves in 10,000 images, counted as if every batch had 32. */
const BASICSR_DECAY = 0.5 ** (32 / 10_000);

const count = z.int().positive();
const weight = z.number().nonnegative();

/** Each weight is what one application of its regulariser is multiplied by. */
const regularisers = z.strictObject({
  r1LossWeight: weight.default(80),
  r1Interval: count.default(16),
  normMode: z.enum(['pixel', 'HWC']).default('pixel'),
  gRegWeight: weight.default(8),
  gRegInterval: count.default(4),
  plBatchShrink: count.default(2),
  r1UseApexAmp: unused,
  gRegUseApexAmp: unused,
  scaleR1Loss: unused,
});

const mmagic = defineComponent({
  kind: 'model',
  scope: 'mmagic',
  name: 'StyleGAN2',
  options: ganOptions.extend({ lossConfig: regularisers.prefault({}) }),
  create(given, context) {
    const losses = lossesOf(ganLoss('wgan_softplus'), given.lossConfig);
    return new BaseGAN(ganParts(given, losses, context));
  },
});

const basicsr = defineComponent({
  kind: 'model',
  scope: 'basicsr',
  name: 'StyleGAN2Model',
  options: z.strictObject({
    networkG: componentConfig,
    networkD: componentConfig.optional(),
    ganOpt: componentConfig.default(ganLoss('wgan_softplus')),
    r1RegWeight: weight.default(10),
    netDRegEvery: count.default(16),
    pathRegWeight: weight.default(2),
    netGRegEvery: count.default(4),
    pathBatchShrink: count.default(2),
    mixingProb: z.number().min(0).max(1).optional(),
    netDIters: count.default(1),
  }),
  create(given, context) {
    const { networkG, networkD, netDRegEvery, netGRegEvery } = given;
    // Built here first, so that a mistake in it is reported under its own key.
    context.build('gan_loss', given.ganOpt, 'gan_opt');
    const losses = lossesOf(given.ganOpt, {
      r1LossWeight: (given.r1RegWeight / 2) * netDRegEvery,
      r1Interval: netDRegEvery,
      normMode: 'HWC',
      gRegWeight: given.pathRegWeight * netGRegEvery,
      gRegInterval: netGRegEvery,
      plBatchShrink: given.pathBatchShrink,
    });

    return new BaseGAN({
      generator: generatorSource(networkG, 'network_g', context),
      discriminator: networkD && discriminatorSource(networkD, 'network_d', context),
      preprocessorFor: preprocessorBuilder({}, context),
      objectives: buildObjectives(losses, context),
      generatorSteps: 1,
      discriminatorSteps: given.netDIters,
      averaging: decayRule({ decay: BASICSR_DECAY }),
      mixProb: given.mixingProb,
      firstIteration: 1,
    });
  },
});

export const styleGan2Models: readonly Component[] = [mmagic, basicsr];

/** A regulariser without weight is left out, and so costs nothing. */
function lossesOf(adversarial: ComponentConfig, given: z.output<typeof regularisers>): LossConfig {
  const { r1LossWeight, gRegWeight } = given;
  const pathLength = {
    type: 'mmagic.GeneratorPathRegularizerComps',
    loss_weight: gRegWeight,
    interval: given.gRegInterval,
    pl_batch_shrink: given.plBatchShrink,
    data_info: { generator: 'gen', num_batches: 'batch_size' },
  };
  return {
    ganLoss: adversarial,
    discAuxiliaryLoss:
      r1LossWeight > 0 ? [r1Loss(r1LossWeight, given.normMode, given.r1Interval)] : [],
    genAuxiliaryLoss: gRegWeight > 0 ? [pathLength] : [],
  };
}
