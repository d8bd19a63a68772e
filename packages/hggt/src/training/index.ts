export { zoo } from '@limpid/sr/training';

export { degrade, type DegradeOptions, type DegradeReport } from '../steps/degrade.js';
export { components } from './components.js';
export { drawGroundTruths, isUseful } from './data/ground-truths.js';
export { dialects } from './dialects.js';
export { alignedLoss } from './losses/aligned-loss.js';
export { artifactLoss, artifactMap } from './losses/artifact-loss.js';
export { changeMap, negativeLoss, refineMap } from './losses/negative-loss.js';
