export type { Progress } from '@limpid/core/inference';
export { LimpidError } from '@limpid/fileio/base';
export { Image, type ImageSource, readImage } from '@limpid/fileio/image';

export {
  createGenerator,
  type GenerateOptions,
  type GeneratorOptions,
  type ImageGenerator,
  type InterpolateOptions,
  type LatentSource,
  type MixOptions,
} from './generation/image-generator.js';
export { Latent, type LatentFields, type NoiseChoice, readLatent } from './generation/latent.js';
export type { Projection, ProjectOptions } from './generation/projector.js';
export type { LatentOptions } from './generation/sampler.js';
export {
  createTranslator,
  type TranslateOptions,
  type Translator,
  type TranslatorOptions,
} from './translation/translator.js';
