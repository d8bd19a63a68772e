import type { Adapter } from '../adapter.js';
import { configAdapters } from './config.js';
import { dfdNetAdapter } from './dfdnet.js';
import { opsAdapters } from './ops.js';
import { optimAdapters } from './optim.js';
import { lossAdapters } from './losses.js';
import { metricAdapters } from './metrics.js';
import { pixelAdapters } from './pixels.js';
import { srNetworkAdapters } from './sr-networks.js';
import { srTrainingAdapters } from './sr-training.js';

export const adapters: readonly Adapter[] = [
  // One group a line.
  ...configAdapters,
  ...opsAdapters,
  ...optimAdapters,
  ...lossAdapters,
  ...pixelAdapters,
  ...metricAdapters,
  ...srNetworkAdapters,
  dfdNetAdapter,
  ...srTrainingAdapters,
];
