export { components } from './components.js';
export {
  CharbonnierLoss,
  type CharbonnierLossOptions,
  L1Loss,
  MSELoss,
  type PixelLossOptions,
} from './pixel-losses.js';
