import type { Component } from '@limpid/core/registry';
import { components as losses } from '@limpid/losses';
import { components as metrics } from '@limpid/metrics';

import { components as networks } from '../networks/index.js';
import { blurPairs } from './paired-dataset.js';
import { syntheticBlur } from './synthetic/dataset.js';
import { deblurModel } from './trainers/deblurrer-trainer.js';
import { kernelSpaceModel } from './trainers/kernel-space-trainer.js';

/** All that a deblurring config can name, beyond the engine's own types. */
export const components: readonly Component[] = [
  ...networks,
  ...losses,
  ...metrics,
  kernelSpaceModel,
  deblurModel,
  blurPairs,
  syntheticBlur,
];
