export { components } from './components.js';
export { type Dataset, openDataset, type Transform } from './dataset.js';
export {
  backendArguments,
  filenameTemplate,
  indexSelection,
  selectIndices,
  underRoot,
} from './datasets/file-options.js';
export {
  checkScale,
  describeSize,
  type ImageSize,
  measureImages,
  usualScale,
} from './datasets/image-sizes.js';
export { concatenate } from './datasets/wrappers.js';
export { addNoise, compress, drawQuality, jpegOptions, noiseOptions } from './degradations.js';
export { firstAbove } from './first-above.js';
export { createDataLoader, type DataLoader, type DataLoaderContext } from './loader/data-loader.js';
export { buildPainter, type Painter } from './painters.js';
export { PixelCache } from './pixel-cache.js';
export { probability, type Range, range } from './random-options.js';
export { epochOrder, type Sampler } from './samplers.js';
export { buildPipeline, keyList, mapArrays } from './transforms/pipeline.js';
