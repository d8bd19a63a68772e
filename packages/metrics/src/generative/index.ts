/** The metrics of sets of images. Those that multiply matrices need a backend to have been chosen. */
export { rotationError, translationError } from './equivariance.js';
export { FeatureMoments, type FeatureStatistics } from './feature-moments.js';
export {
  createInception,
  createVggEmbedding,
  type FeatureExtractor,
  type FeatureNetworkOptions,
  type InceptionExtractor,
  type InceptionOptions,
} from './feature-networks.js';
export { type FrechetDistance, frechetDistance, statisticsOf } from './frechet-distance.js';
export { inceptionScore } from './inception-score.js';
export { kernelDistance, type KernelDistanceOptions } from './kernel-distance.js';
export { pathLengthScore, slerp } from './path-length.js';
export { precisionAndRecall, type PrecisionRecallOptions } from './precision-recall.js';
export {
  type CentrePicker,
  type DirectionPicker,
  levelHeights,
  PatchSet,
  randomCentres,
  randomDirections,
  slicedWasserstein,
} from './sliced-wasserstein.js';
