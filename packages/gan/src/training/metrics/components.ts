import type { Component } from '@limpid/core/registry';

import { equivariance } from './equivariance.js';
import { inceptionMetrics } from './inception-metrics.js';
import { perceptualPathLength } from './path-length.js';
import { multiScaleStructureSimilarity, slicedWassersteinDistance } from './pixel-metrics.js';
import { precisionRecall } from './precision-recall.js';

export const generativeMetrics: readonly Component[] = [
  ...inceptionMetrics,
  precisionRecall,
  perceptualPathLength,
  equivariance,
  slicedWassersteinDistance,
  multiScaleStructureSimilarity,
];
