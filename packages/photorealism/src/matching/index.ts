/** Pairs crops of rendered frames with like crops of photographs. Choose a backend first. */
export { collectCrops, type CollectedCrops, type CropOptions } from './collect-crops.js';
export { type Encoder, loadCropEncoder, loadGBufferFaker } from './encoders.js';
export type { FeatureChoice } from './feature-choice.js';
export { type Candidates, filterMatches, readCandidates } from './filter.js';
export { findNeighbours, type FoundNeighbours, type SearchOptions } from './find-neighbours.js';
export type { ColourStatistics } from './statistics.js';
