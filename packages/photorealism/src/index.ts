export {
  createEnhancer,
  type EnhancedFiles,
  type EnhanceFilesOptions,
  type EnhanceOptions,
  type Enhancer,
  type EnhancerOptions,
} from './enhancing/enhancer.js';
export type { FrameSource } from './enhancing/frame-source.js';
