/** How each network is told from a state dict, and sized from its shapes. */
import type { Architecture } from '@limpid/core/weights';

import type { VideoNetwork } from '../video-network.js';
import { basicVsr, basicVsrPlusPlus, realBasicVsr } from './basic-vsr.js';
import { compactVsr } from './compact-vsr.js';
import { duf } from './duf.js';
import { edvr } from './edvr.js';
import { videoInr } from './video-inr.js';

export const architectures: readonly Architecture<VideoNetwork>[] = [
  // One a line.
  basicVsr,
  basicVsrPlusPlus,
  realBasicVsr,
  compactVsr,
  edvr,
  duf,
  videoInr,
];
