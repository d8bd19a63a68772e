import type { Component } from '@limpid/core/registry';

import { basicImageDataset } from './datasets/basic-image-dataset.js';
import { concatDataset, repeatDataset } from './datasets/wrappers.js';
import { dataPreprocessor } from './preprocessor.js';
import { defaultSampler, infiniteSampler } from './samplers.js';
import { copyValues, packInputs, setValues } from './transforms/fields.js';
import { loadImageFromFile } from './transforms/loading.js';
import { flip, randomTranspose } from './transforms/orientation.js';

export const components: readonly Component[] = [
  basicImageDataset,
  concatDataset,
  repeatDataset,
  defaultSampler,
  infiniteSampler,
  loadImageFromFile,
  setValues,
  copyValues,
  flip,
  randomTranspose,
  packInputs,
  dataPreprocessor,
];
