import type { Component } from '@limpid/core/registry';

import { basicVsr, mmagicBasicVsr } from './basic-vsr/basic-vsr.js';
import { basicVsrPlusPlus, mmagicBasicVsrPlusPlus } from './basic-vsr/basic-vsr-plus-plus.js';
import { realBasicVsr } from './basic-vsr/real-basic-vsr.js';
import { compactVSR } from './compact-vsr/compact-vsr.js';
import { duf } from './duf/duf.js';
import { edvr, mmagicEdvr } from './edvr/edvr.js';
import { videoInr } from './video-inr/video-inr.js';

export const components: readonly Component[] = [
  // One a line.
  basicVsr,
  mmagicBasicVsr,
  basicVsrPlusPlus,
  mmagicBasicVsrPlusPlus,
  realBasicVsr,
  compactVSR,
  edvr,
  mmagicEdvr,
  duf,
  videoInr,
];
