export { type AnimationOptions, checkAnimation, saveAnimation } from './animation.js';
export type { EncodeOptions } from './encode.js';
export {
  checkEncodable,
  extensionOf,
  formatOfName,
  IMAGE_FORMATS,
  type ImageFormat,
  isImageName,
  parseImageFormat,
  takesQuality,
} from './formats.js';
export { Image, type SaveOptions } from './image.js';
export { readLabelImage } from './label-image.js';
export type { ImageMetadata } from './metadata.js';
export {
  allocateRaster,
  type Channels,
  checkAllocatable,
  type Raster,
  type Size,
} from './raster.js';
export { detectImageFormat, type ImageSource, probeImage, readImage } from './read-image.js';
