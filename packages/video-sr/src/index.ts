export type { Progress } from '@limpid/core/inference';
export { LimpidError } from '@limpid/fileio/base';
export { Image, type ImageSource, readImage } from '@limpid/fileio/image';

export type { FileOptions, VideoResult } from './inference/video-runner.js';
export {
  createSlowMotion,
  type SlowDownFileOptions,
  type SlowDownOptions,
  type SlowMotion,
  type SlowMotionOptions,
} from './slow-motion.js';
export {
  createVideoUpscaler,
  type UpscaleVideoOptions,
  type VideoUpscaler,
  type VideoUpscalerOptions,
} from './video-upscaler.js';
