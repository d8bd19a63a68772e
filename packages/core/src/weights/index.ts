export type { Architecture, Descriptor, KeyMap, Measurement } from './architecture.js';
export {
  type LoadedNetwork,
  loadNetwork,
  type LoadOptions,
  loadWeights,
  readWeightsFor,
  saveWeights,
  type WeightsSource,
} from './files.js';
export { countBlocks, hasLayer, optionsOf, type Stated, weightsOf } from './measuring.js';
export { statedConfig, weightsMetadata } from './metadata.js';
export type { Mismatch } from './mismatch.js';
export { recognise, type Recognition } from './recognise.js';
export type { Shapes } from './shapes.js';
export { loadState, type LoadStateOptions, storeState, storeTensor } from './state.js';
