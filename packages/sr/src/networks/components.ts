import type { Component } from '@limpid/core/registry';

import { compactResNet } from './compact-res-net.js';
import { dfdNet } from './dfdnet/dfd-net.js';
import { edsr } from './edsr.js';
import { edsrNet } from './edsr-net.js';
import { mmagicMsrResNet } from './mmagic-msr-res-net.js';
import { discriminators } from './discriminators/components.js';
import { msrResNet } from './msr-res-net.js';
import { rcan } from './rcan.js';
import { mmagicRrdbNet, rrdbNet } from './rrdb-net.js';
import { srvggNetCompact } from './srvgg-net-compact.js';
import { swinIr } from './swin-ir/swin-ir.js';

export const components: Component[] = [
  compactResNet,
  srvggNetCompact,
  rrdbNet,
  mmagicRrdbNet,
  msrResNet,
  mmagicMsrResNet,
  edsr,
  edsrNet,
  rcan,
  swinIr,
  dfdNet,
  ...discriminators,
];
