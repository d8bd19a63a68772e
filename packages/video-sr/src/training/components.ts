import type { Component } from '@limpid/core/registry';
import { components as imageTraining } from '@limpid/sr/training';

import { components as networks } from '../networks/components.js';
import { clipPainter } from './clip-painter.js';
import { basicFramesDataset } from './datasets/basic-frames-dataset.js';
import { movingLayerClips } from './datasets/moving-layer-clips.js';
import { temporalTransforms } from './datasets/temporal-transforms.js';
import { testClips } from './datasets/test-clips.js';
import { trainingClips } from './datasets/training-clips.js';
import { realBasicVsrModel } from './real-basic-vsr/model.js';
import { degradationTransforms } from './real-basic-vsr/transforms.js';
import { basicsrModels } from './trainers/basicsr-models.js';
import { mmagicModels } from './trainers/mmagic-models.js';
import { adobe240Dataset } from './videoinr/adobe240-dataset.js';
import { videoInrModel } from './videoinr/model.js';

export const components: readonly Component[] = [
  // One a line.
  ...networks,
  // The losses, metrics, discriminators and transforms of images serve clips too.
  ...imageTraining.filter(({ kind }) => kind !== 'model'),
  ...basicsrModels,
  ...mmagicModels,
  realBasicVsrModel,
  ...degradationTransforms,
  ...trainingClips,
  ...testClips,
  basicFramesDataset,
  ...temporalTransforms,
  clipPainter,
  movingLayerClips,
  adobe240Dataset,
  videoInrModel,
];
