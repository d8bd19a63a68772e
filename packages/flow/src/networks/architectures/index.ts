/** How each network is told from a state dict, and sized from its shapes. */
import type { Architecture } from '@limpid/core/weights';

import type { FlowNetwork } from '../flow-network.js';
import { withStatedConvention } from '../stated-convention.js';
import { compactFlow } from './compact-flow.js';
import { flowNetArchitectures } from './flownets.js';
import { liteFlowNetArchitectures } from './liteflownets.js';
import { pwcArchitectures } from './pwc-nets.js';
import { raftArchitectures } from './raft.js';
import { spyNet } from './spynet.js';

export const architectures: readonly Architecture<FlowNetwork>[] = [
  // One a line.
  compactFlow,
  ...raftArchitectures,
  spyNet,
  ...pwcArchitectures,
  ...liteFlowNetArchitectures,
  ...flowNetArchitectures,
].map(withStatedConvention);
