export { edvrLoss } from '../dialects/edvr.js';
export { dialects } from '../dialects/index.js';
export { zoo } from '../zoo.js';
export { components } from './components.js';
export { addNoise, compress, drawQuality, jpegOptions, noiseOptions } from '@limpid/engine/data';
export { cropOptions, cropPair, drawOrientation } from './paired-crop.js';
export { chances, drawWeighted } from './random-options.js';
export { blurKernel, type BlurKernelOptions, sincKernel } from './real-esrgan/blur-kernels.js';
export { degradeOnce, degradeTwice } from './real-esrgan/degrade.js';
export { diffJpeg } from './real-esrgan/diff-jpeg.js';
export { filter2d, unsharpMask, type UnsharpMaskOptions } from './real-esrgan/filters.js';
export { PairPool } from './real-esrgan/pair-pool.js';
export {
  BLUR_KINDS,
  type BlurOptions,
  drawBlur,
  drawFinalSinc,
} from './real-esrgan/random-kernels.js';
export { basicsrTraining } from './trainers/basicsr-models.js';
export { type Example, tensorOf } from './trainers/example.js';
export { type Adversary, GanTrainer } from './trainers/gan-trainer.js';
export { mmagicTraining } from './trainers/mmagic-models.js';
export {
  checkFit,
  type Generated,
  type NetworkDriver,
  type Terms,
} from './trainers/network-driver.js';
export { PixelTrainer, type TrainerParts } from './trainers/pixel-trainer.js';
