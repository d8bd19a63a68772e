import type { Component } from '@limpid/core/registry';

import { compactResNet } from './compact-res-net.js';
import { dfdNet } from './dfdnet/dfd-net.js';
import { edsr } from './edsr.js';
import { edsrNet } from './edsr-net.js';
import { elan } from './elan/elan.js';
import { mmagicMsrResNet } from './mmagic-msr-res-net.js';
import { discriminators } from './discriminators/components.js';
import { msrResNet } from './msr-res-net.js';
import { rcan, rcanNoUp } from './rcan.js';
import { mmagicRrdbNet, rrdbAdaNet, rrdbNet } from './rrdb-net.js';
import { rrdbPsNet } from './rrdb-ps-net.js';
import { srvggNetCompact } from './srvgg-net-compact.js';
import { swinIr } from './swin-ir/swin-ir.js';

export const components: Component[] = [
  compactResNet,
  srvggNetCompact,
  rrdbNet,
  mmagicRrdbNet,
  rrdbAdaNet,
  rrdbPsNet,
  msrResNet,
  mmagicMsrResNet,
  edsr,
  edsrNet,
  rcan,
  rcanNoUp,
  swinIr,
  elan,
  dfdNet,
  ...discriminators,
];
