import './kinds.js';

export type { LatentGenerator } from './auxiliary-components.js';
export { AuxiliaryLoss, type StepOutputs } from './auxiliary-loss.js';
export { CLIPLoss, type CLIPLossOptions } from './clip-loss.js';
export { components } from './components.js';
export { type Composite, CompositionLoss } from './composition-loss.js';
export { FaceIdLoss, type FaceIdLossOptions } from './face-id-loss.js';
export { GANLoss, type GANLossOptions, type GANTerm, type Scores } from './gan-loss.js';
export { gaussianBlur, type GaussianBlurOptions } from './gaussian-blur.js';
export { GradientLoss, type GradientLossOptions } from './gradient-loss.js';
export {
  type Discriminator,
  gradientPenalty,
  GradientPenaltyLoss,
  type GradientPenaltyLossOptions,
  type MixedPenaltyOptions,
  type PathLengthOptions,
  pathLengthPenalty,
  type PathLengths,
  type PenaltyOptions,
  r1Penalty,
} from './gradient-penalties.js';
export { LightCNNFeatureLoss, type LightCNNFeatureLossOptions } from './light-cnn-loss.js';
export type { Tokens } from './networks/clip.js';
export {
  PerceptualLoss,
  type PerceptualLossOptions,
  type PerceptualTerms,
} from './perceptual-loss.js';
export {
  CharbonnierLoss,
  type CharbonnierLossOptions,
  L1Loss,
  MSELoss,
  type PixelLossOptions,
} from './pixel-losses.js';
export { PSNRLoss, type PSNRLossOptions } from './psnr-loss.js';
export { reduceLoss, type ReductionOptions } from './reduction.js';
export {
  DiscShiftLoss,
  type DiscShiftLossOptions,
  MaskedTVLoss,
  type Regularizer,
  tvLoss,
  type TVLossOptions,
} from './regularizers.js';
export {
  TransferalPerceptualLoss,
  type TransferalPerceptualLossOptions,
} from './transferal-loss.js';
