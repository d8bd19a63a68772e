export type { FinishedTile, Progress } from '@limpid/core/inference';
export { LimpidError } from '@limpid/fileio/base';
export { Image, type ImageSource, readImage } from '@limpid/fileio/image';

export type { AugmentOptions, AugmentReport } from './blur/augment.js';
export type { Blur } from './blur/blur.js';
export type { BlurRunOptions } from './blur/blur-model.js';
export { type Blurrer, type BlurrerOptions, createBlurrer, type SampleOptions } from './blurrer.js';
export {
  createDeblurrer,
  type DeblurOptions,
  type Deblurrer,
  type DeblurrerOptions,
} from './deblurrer.js';
export type { DeblurMethod } from './methods.js';
