import type { Component } from '@limpid/core/registry';
import { components as losses } from '@limpid/losses';
import { components as metrics } from '@limpid/metrics';

import { components as networks } from '../networks/components.js';
import { generativeMetrics } from './metrics/components.js';
import { imageFolderDatasets } from './datasets/image-folders.js';
import { shapesDataset } from './datasets/shapes-dataset.js';
import { fetchDataHook } from './progressive/fetch-data-hook.js';
import { progressiveModels } from './progressive/models.js';
import { growingOptimizerConstructor } from './progressive/optimizer-constructor.js';
import { baseModels } from './trainers/base-models.js';
import { styleGan2Models } from './trainers/stylegan2.js';
import { cifar10 } from './datasets/cifar10.js';
import { labelledImageDataset } from './datasets/labelled-images.js';
import { sinGanComponents } from './singan/components.js';
import { familyModels } from './trainers/family-models.js';
import { translationDatasets } from './translation/datasets.js';
import { translationModels } from './translation/models.js';

export const components: readonly Component[] = [
  // One a line.
  ...networks,
  ...losses,
  ...metrics,
  ...generativeMetrics,
  ...baseModels,
  ...styleGan2Models,
  ...progressiveModels,
  growingOptimizerConstructor,
  fetchDataHook,
  ...imageFolderDatasets,
  shapesDataset,
  ...familyModels,
  ...sinGanComponents,
  ...translationModels,
  ...translationDatasets,
  labelledImageDataset,
  cifar10,
];
