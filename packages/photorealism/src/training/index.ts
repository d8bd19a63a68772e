export { AdaptiveBackprop, type Tally } from './adaptive-backprop.js';
export { components } from './components.js';
export { dialects } from './dialect.js';
export { ensembleLoss, ganLoss, type GanLossName, gradientPenalty } from './gan-losses.js';
export {
  loadPerceptualLoss,
  type PerceptualLoss,
  type PerceptualLossName,
} from './perceptual-losses.js';
