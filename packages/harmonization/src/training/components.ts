import type { Component } from '@limpid/core/registry';

import { networks } from '../networks/components.js';
import { hYouTube } from './datasets/hyoutube.js';
import { iHarmony4 } from './datasets/iharmony4.js';
import { losses } from './losses.js';
import { harmonyMetric } from './metric.js';
import { harmonyPainter } from './painter.js';
import { syntheticComposites } from './synthetic/dataset.js';
import { harmonizationModel } from './trainer/harmonization-model.js';
import { randomStepCrop } from './transforms/random-step-crop.js';
import { randomResizedComposite, resizeComposite } from './transforms/resizing.js';

/** All that a harmonization config can name, beyond the engine's own types. */
export const components: readonly Component[] = [
  ...networks,
  harmonizationModel,
  ...losses,
  iHarmony4,
  hYouTube,
  syntheticComposites,
  resizeComposite,
  randomResizedComposite,
  randomStepCrop,
  harmonyMetric,
  harmonyPainter,
];
