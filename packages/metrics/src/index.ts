export { components } from './components.js';
export {
  createDists,
  createLpips,
  dists,
  type LearnedMetric,
  type LearnedMetricOptions,
  lpips,
  type LpipsOptions,
} from './learned/learned-metrics.js';
export { connectivityError, type ConnectivityErrorOptions } from './matting/connectivity-error.js';
export { mattingMse, sad } from './matting/differences.js';
export { gradientError, type GradientErrorOptions } from './matting/gradient-error.js';
export type { MattingOptions } from './matting/mattes.js';
export { mae, type MeanErrorOptions, mse } from './mean-errors.js';
export { msSsim } from './ms-ssim.js';
export { type NiqeFeatureOptions, niqeFeatures } from './niqe/features.js';
export { niqe, type NiqeModel, type NiqeOptions } from './niqe/niqe.js';
export { psnr, snr } from './noise-ratios.js';
export type { BorderOptions, Picture } from './pictures.js';
export type { ScoreOptions } from './scored-pair.js';
export { ssim } from './ssim.js';
