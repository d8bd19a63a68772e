import type { Component } from '@limpid/core/registry';

import { basicImageDataset } from './datasets/basic-image-dataset.js';
import { concatDataset, repeatDataset } from './datasets/wrappers.js';
import { dataPreprocessor } from './preprocessor.js';
import { defaultSampler, infiniteSampler } from './samplers.js';
import {
  centerCropLongEdge,
  cropEach,
  fixedCrop,
  randomCropLongEdge,
} from './transforms/cropping.js';
import { copyValues, packInputs, setValues } from './transforms/fields.js';
import { keyMapper, transformBroadcaster } from './transforms/key-mapping.js';
import { loadImageFromFile, loadPairedImageFromFile } from './transforms/loading.js';
import { flip, randomTranspose } from './transforms/orientation.js';
import { resizeImages } from './transforms/resizing.js';

export const components: readonly Component[] = [
  basicImageDataset,
  concatDataset,
  repeatDataset,
  defaultSampler,
  infiniteSampler,
  loadImageFromFile,
  loadPairedImageFromFile,
  setValues,
  copyValues,
  flip,
  randomTranspose,
  resizeImages,
  cropEach,
  fixedCrop,
  centerCropLongEdge,
  randomCropLongEdge,
  keyMapper,
  transformBroadcaster,
  packInputs,
  dataPreprocessor,
];
