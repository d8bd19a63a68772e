export { architectures } from './architectures/index.js';
export { CompactVSR, type CompactVSROptions } from './compact-vsr/compact-vsr.js';
export { components } from './components.js';
export { fromMMagicBasicVsr } from './architectures/basic-vsr.js';
export { BasicVSR, type BasicVSROptions } from './basic-vsr/basic-vsr.js';
export { BasicVSRPlusPlus, type BasicVSRPlusPlusOptions } from './basic-vsr/basic-vsr-plus-plus.js';
export { RealBasicVSR, type RealBasicVSROptions } from './basic-vsr/real-basic-vsr.js';
export { DUF, type DUFOptions } from './duf/duf.js';
export { dufDownsample, type DufDownsampleOptions } from './duf/gaussian-downsampling.js';
export { EDVR } from './edvr/edvr.js';
export type { EDVROptions } from './edvr/options.js';
export { VideoINR, type VideoINROptions } from './video-inr/video-inr.js';
export {
  type Clip,
  type EncodedFrame,
  type FrameRange,
  RecurrentNetwork,
  SpaceTimeNetwork,
  type SpaceTimeQuery,
  type VideoNetwork,
  WindowNetwork,
} from './video-network.js';
