import type { Component } from '@limpid/core/registry';
import { components as losses } from '@limpid/losses';
import { components as metrics } from '@limpid/metrics';

import { components as networks } from '../networks/index.js';
import { downscaledPhotoDataset } from './downscaled-photo-dataset.js';
import { pairedImageDataset, singleImageDataset } from './paired-image-dataset.js';
import { realEsrganDataset } from './real-esrgan/dataset.js';
import { basicsrModels } from './trainers/basicsr-models.js';
import { mmagicModels } from './trainers/mmagic-models.js';
import { matlabLikeResize, modCrop, pairedRandomCrop } from './transforms.js';

/** All that a super-resolution config can name, beyond the engine's own types. */
export const components: readonly Component[] = [
  ...networks,
  ...losses,
  ...metrics,
  ...basicsrModels,
  ...mmagicModels,
  pairedImageDataset,
  singleImageDataset,
  downscaledPhotoDataset,
  realEsrganDataset,
  pairedRandomCrop,
  modCrop,
  matlabLikeResize,
];
