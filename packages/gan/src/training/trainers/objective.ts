/** The losses of a GAN, and how `loss_config` names them. */
import { type BuildContext, componentConfig, type ComponentConfig } from '@limpid/core/registry';
import { oneOrMore } from '@limpid/engine/runner';
import type { AuxiliaryLoss, GANLoss, StepOutputs } from '@limpid/losses';
import { add, type Tensor } from '@limpid/ops';
import { z } from 'zod';

/** Scalars by the names that the log gives them. */
export type Terms = Record<string, Tensor>;

/** What one of the two networks minimises. */
export interface Objective {
  readonly adversarial: GANLoss;
  readonly auxiliary: readonly AuxiliaryLoss[];
}

export interface Objectives {
  readonly generator: Objective;
  readonly discriminator: Objective;
}

export const lossConfig = z.strictObject({
  ganLoss: componentConfig,
  /** For a generator that does not minimise the discriminator's kind of loss. */
  genGanLoss: componentConfig.optional(),
  discAuxiliaryLoss: oneOrMore(componentConfig).default([]),
  genAuxiliaryLoss: oneOrMore(componentConfig).default([]),
});

export type LossConfig = Partial<z.output<typeof lossConfig>> & { ganLoss: ComponentConfig };

export function buildObjectives(given: LossConfig, context: BuildContext): Objectives {
  const { ganLoss, genGanLoss, discAuxiliaryLoss = [], genAuxiliaryLoss = [] } = given;
  const adversarial = context.build('gan_loss', ganLoss, 'loss_config', 'gan_loss');
  const auxiliary = (configs: ComponentConfig[], key: string): AuxiliaryLoss[] =>
    configs.map((each, index) => context.build('auxiliary_loss', each, 'loss_config', key, index));

  return {
    discriminator: { adversarial, auxiliary: auxiliary(discAuxiliaryLoss, 'disc_auxiliary_loss') },
    generator: {
      adversarial: genGanLoss
        ? context.build('gan_loss', genGanLoss, 'loss_config', 'gen_gan_loss')
        : adversarial,
      auxiliary: auxiliary(genAuxiliaryLoss, 'gen_auxiliary_loss'),
    },
  };
}

/** The config of a {@link GANLoss}. */
export function ganLoss(type: string): ComponentConfig {
  return { type: 'mmagic.GANLoss', gan_type: type };
}

/** The penalty of WGAN-GP, between the step's real and fake images. */
export function gradientPenaltyLoss(weight: number, normMode: 'pixel' | 'HWC'): ComponentConfig {
  return {
    type: 'mmagic.GradientPenaltyLossComps',
    loss_weight: weight,
    norm_mode: normMode,
    data_info: { discriminator: 'disc', real_data: 'real_imgs', fake_data: 'fake_imgs' },
  };
}

export function r1Loss(weight: number, normMode: 'pixel' | 'HWC', interval = 1): ComponentConfig {
  return {
    type: 'mmagic.R1GradientPenaltyComps',
    loss_weight: weight,
    norm_mode: normMode,
    interval,
    data_info: { discriminator: 'disc', real_data: 'real_imgs' },
  };
}

/** Adds the auxiliary losses that are due to `terms`. Those of one name are logged as their sum. */
export function withAuxiliary(
  terms: Terms,
  { auxiliary }: Objective,
  outputs: StepOutputs,
): { loss: Tensor; terms: Terms } {
  const all = { ...terms };
  for (const loss of auxiliary) {
    const value = loss.call(outputs);
    if (value) {
      all[loss.lossName] = loss.lossName in all ? add(all[loss.lossName], value) : value;
    }
  }
  return { loss: Object.values(all).reduce((a, b) => add(a, b)), terms: all };
}
