import type { Component } from '@limpid/core/registry';

import { basicsrMetrics } from './evaluator/basicsr.js';
import { learnedMetrics } from './evaluator/learned.js';
import { mmagicMetrics } from './evaluator/mmagic.js';

export const components: readonly Component[] = [
  ...basicsrMetrics,
  ...mmagicMetrics,
  ...learnedMetrics,
];
