export type { Progress } from '@limpid/core/inference';
export { LimpidError } from '@limpid/fileio/base';
export { Image, type ImageSource, readImage } from '@limpid/fileio/image';

export {
  createHarmonizer,
  type HarmonizeOptions,
  type Harmonizer,
  type HarmonizerOptions,
  type PredictLutOptions,
} from './harmonizer.js';
export type { Chunk } from './inference/harmony-model.js';
export type { Lut } from './inference/lut.js';
export type { Edges, Mode } from './inference/modes.js';
export type { Position } from './masks/cut-out.js';
export type { HarmonizedVideo, HarmonizeVideoOptions } from './video/harmonize-video.js';
