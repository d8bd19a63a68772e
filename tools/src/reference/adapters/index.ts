import type { Adapter } from '../adapter.js';
import { optimAdapters } from './optim.js';
import { lossAdapters } from './losses.js';
import { pixelAdapters } from './pixels.js';

export const adapters: readonly Adapter[] = [
  // One group a line.
  ...optimAdapters,
  ...lossAdapters,
  ...pixelAdapters,
];
