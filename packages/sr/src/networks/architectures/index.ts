/** How each network is told from a state dict, sized from its shapes, and tiled. */
import type { Architecture } from '@limpid/core/weights';

import { discriminatorArchitectures } from '../discriminators/architectures.js';
import { compactResNet } from './compact-res-net.js';
import { edsr } from './edsr.js';
import { elan } from './elan.js';
import { mmagicMsrResNet } from './mmagic-msr-res-net.js';
import { msrResNet } from './msr-res-net.js';
import { rcan } from './rcan.js';
import { rrdbNet, rrdbPsNet } from './rrdb-net.js';
import { srvggNetCompact } from './srvgg-net-compact.js';
import { swinIr } from './swin-ir.js';

export const architectures: readonly Architecture[] = [
  compactResNet,
  srvggNetCompact,
  rrdbPsNet,
  rrdbNet,
  msrResNet,
  mmagicMsrResNet,
  edsr,
  rcan,
  swinIr,
  elan,
  ...discriminatorArchitectures,
];
