import type { Component } from '@limpid/core/registry';
import { components as losses } from '@limpid/losses';
import { components as metrics } from '@limpid/metrics';

import { components as networks } from '../networks/index.js';
import { downscaledPhotoDataset } from './downscaled-photo-dataset.js';
import { pairedImageDataset, singleImageDataset } from './paired-image-dataset.js';
import { baseEditModel, srModel } from './pixel-trainer.js';
import { matlabLikeResize, modCrop, pairedRandomCrop } from './transforms.js';

/** All that a super-resolution config can name, beyond the engine's own types. */
export const components: readonly Component[] = [
  ...networks,
  ...losses,
  ...metrics,
  srModel,
  baseEditModel,
  pairedImageDataset,
  singleImageDataset,
  downscaledPhotoDataset,
  pairedRandomCrop,
  modCrop,
  matlabLikeResize,
];
