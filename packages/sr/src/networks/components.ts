import type { Component } from '@limpid/core/registry';

import { msrResNet } from './msr-res-net.js';
import { mmagicRrdbNet, rrdbNet } from './rrdb-net.js';
import { srvggNetCompact } from './srvgg-net-compact.js';

export const components: Component[] = [srvggNetCompact, rrdbNet, mmagicRrdbNet, msrResNet];
