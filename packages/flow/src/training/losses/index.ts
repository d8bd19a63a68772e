import type { Component } from '@limpid/core/registry';

import { multiLevelBce } from './multi-level-bce.js';
import { multiLevelCharbonnier, multiLevelEpe } from './multi-level-flow.js';
import { sequenceLoss } from './sequence-loss.js';

export const losses: readonly Component[] = [
  multiLevelEpe,
  multiLevelCharbonnier,
  multiLevelBce,
  sequenceLoss,
];
