import type { Component } from '@limpid/core/registry';
import { components as losses } from '@limpid/losses';
import { components as metrics } from '@limpid/metrics';

import { components as networks } from '../networks/components.js';
import { baseModels } from './trainers/base-models.js';

export const components: readonly Component[] = [
  // One a line.
  ...networks,
  ...losses,
  ...metrics,
  ...baseModels,
];
