import type { Component } from '@limpid/core/registry';
import { components as sr } from '@limpid/sr/training';

import { locNet } from '../networks/loc-net.js';
import { photoDatasets } from './data/photo-datasets.js';
import { votedDatasets } from './data/voted-datasets.js';
import { adaTargetLoss } from './losses/aligned-loss.js';
import { hggtModel } from './model.js';

/** All that an HGGT config can name, beyond the engine's own types. */
export const components: readonly Component[] = [
  ...sr,
  hggtModel,
  locNet,
  adaTargetLoss,
  ...photoDatasets,
  ...votedDatasets,
];
