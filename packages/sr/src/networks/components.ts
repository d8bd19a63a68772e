import type { Component } from '@limpid/core/registry';

import { compactResNet } from './compact-res-net.js';
import { msrResNet } from './msr-res-net.js';
import { mmagicRrdbNet, rrdbNet } from './rrdb-net.js';
import { srvggNetCompact } from './srvgg-net-compact.js';

export const components: Component[] = [
  compactResNet,
  srvggNetCompact,
  rrdbNet,
  mmagicRrdbNet,
  msrResNet,
];
