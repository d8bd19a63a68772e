import type { Component } from '@limpid/core/registry';

import { compactFlow } from './compact-flow/compact-flow.js';
import { flowNetC } from './flownet/flownet-c.js';
import { flowNetCS, flowNetCSS } from './flownet/flownet-css.js';
import { flowNetS, flowNetSD } from './flownet/flownet-s.js';
import { flowNet2 } from './flownet/flownet2.js';
import { irrPwc } from './irr-pwc/irr-pwc.js';
import { liteFlowNet, liteFlowNet2 } from './liteflownet/lite-flow-net.js';
import { maskFlowNet } from './maskflownet/mask-flow-net.js';
import { maskFlowNetS } from './maskflownet/mask-flow-net-s.js';
import { pwcNet } from './pwc-net/pwc-net.js';
import { raft } from './raft/raft.js';
import { basicSrSpyNet, mmagicSpyNet } from './spynet.js';

export const components: Component[] = [
  // One a line.
  compactFlow,
  flowNetS,
  flowNetC,
  flowNetSD,
  flowNetCS,
  flowNetCSS,
  flowNet2,
  pwcNet,
  irrPwc,
  liteFlowNet,
  liteFlowNet2,
  maskFlowNetS,
  maskFlowNet,
  raft,
  basicSrSpyNet,
  mmagicSpyNet,
];
