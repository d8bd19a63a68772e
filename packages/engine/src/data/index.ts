export { components } from './components.js';
export { type Dataset, openDataset, type Transform } from './dataset.js';
export { backendArguments, filenameTemplate } from './datasets/file-options.js';
export { checkScale, describeSize, type ImageSize, measureImages } from './datasets/image-sizes.js';
export { concatenate } from './datasets/wrappers.js';
export { createDataLoader, type DataLoader, type DataLoaderContext } from './loader/data-loader.js';
export { PixelCache } from './pixel-cache.js';
export type { Sampler } from './samplers.js';
export { buildPipeline, keyList, mapArrays } from './transforms/pipeline.js';
