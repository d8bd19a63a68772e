export type { FinishedTile, Progress } from '@limpid/core/inference';
export { LimpidError } from '@limpid/fileio/base';
export { Image, type ImageSource, readImage } from '@limpid/fileio/image';

export {
  createFaceRestorer,
  type FaceRestorer,
  type FaceRestorerOptions,
  type Landmarks,
  type RestoreFacesOptions,
} from './faces/index.js';
export {
  createUpscaler,
  type UpscaleOptions,
  type Upscaler,
  type UpscalerOptions,
} from './upscaler.js';
