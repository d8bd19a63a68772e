export type { Progress } from '@limpid/core/inference';
export { LimpidError } from '@limpid/fileio/base';
export { Image, type ImageSource, readImage } from '@limpid/fileio/image';

export {
  createTranslator,
  type TranslateOptions,
  type Translator,
  type TranslatorOptions,
} from './translation/translator.js';
