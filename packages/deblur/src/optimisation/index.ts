/** The parts of the two optimisations, for those who build on them. Tensors are NHWC, RGB from 0 to 1. */
export { ImageDIP } from '../networks/priors/image-dip.js';
export { KernelDIP } from '../networks/priors/kernel-dip.js';
export { Descent, type DescentOptions } from './descent.js';
export { bicubicDownsample } from './domain/bicubic.js';
export { DeepPriorSearch } from './generic/deep-prior-search.js';
export { genericOptions } from './generic/options.js';
export { codeRateFactor, jointRateFactor, latentRateFactor } from './schedules.js';
export { FeatureDistance } from './terms/feature-distance.js';
export { geocross, GEOCROSS_DIVISORS } from './terms/geocross.js';
export { hyperLaplacian } from './terms/hyper-laplacian.js';
export { structuralSimilarity } from './terms/similarity.js';
