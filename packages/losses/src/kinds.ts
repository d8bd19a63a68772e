/**
 * Losses that take the same arguments are of one kind, so a config that puts one in the wrong place
 * is refused when it is read. The kind `loss` is for those that take a prediction and a target.
 */
import type { AuxiliaryLoss } from './auxiliary-loss.js';
import type { CompositionLoss } from './composition-loss.js';
import type { GANLoss } from './gan-loss.js';
import type { GradientPenaltyLoss } from './gradient-penalties.js';
import type { PerceptualLoss } from './perceptual-loss.js';
import type { Regularizer } from './regularizers.js';
import type { TransferalPerceptualLoss } from './transferal-loss.js';

declare module '@limpid/core/registry' {
  interface ComponentKinds {
    auxiliary_loss: AuxiliaryLoss;
    composition_loss: CompositionLoss;
    gan_loss: GANLoss;
    gradient_penalty: GradientPenaltyLoss;
    perceptual_loss: PerceptualLoss;
    regularizer: Regularizer;
    texture_loss: TransferalPerceptualLoss;
  }
}
