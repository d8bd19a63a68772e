export { toNetworkValues } from '../inference/convention.js';
export { architectures } from './architectures/index.js';
export { fromAuthorsRaft, fromTorchvisionRaft } from './architectures/raft-keys.js';
export { fromMMagicSpyNet } from './architectures/spynet.js';
export { CompactFlow } from './compact-flow/compact-flow.js';
export { components } from './components.js';
export {
  type EstimateOptions,
  type FlowEstimate,
  FlowNetwork,
  type InputConvention,
  type Predictions,
  type Pyramid,
  type Stages,
} from './flow-network.js';
export { FlowNetC } from './flownet/flownet-c.js';
export { FlowNetCSS } from './flownet/flownet-css.js';
export { FlowNetS } from './flownet/flownet-s.js';
export { FlowNet2 } from './flownet/flownet2.js';
export { IRRPWC } from './irr-pwc/irr-pwc.js';
export { LiteFlowNet } from './liteflownet/lite-flow-net.js';
export { MaskFlowNet } from './maskflownet/mask-flow-net.js';
export { MaskFlowNetS } from './maskflownet/mask-flow-net-s.js';
export { warp, warpCfg } from './parts/warp.js';
export { PWCNet } from './pwc-net/pwc-net.js';
export { correlationPyramid, lookUp } from './raft/correlation-pyramid.js';
export { type RAFTOptions, SMALL_RAFT } from './raft/options.js';
export { RAFT } from './raft/raft.js';
export { SPyNet } from './spynet.js';
