import type { Component } from '@limpid/core/registry';
import { components as imageTraining } from '@limpid/sr/training';

import { components as networks } from '../networks/components.js';
import { movingLayerClips } from './datasets/moving-layer-clips.js';
import { basicsrModels } from './trainers/basicsr-models.js';
import { mmagicModels } from './trainers/mmagic-models.js';

export const components: readonly Component[] = [
  // One a line.
  ...networks,
  // The losses, metrics, discriminators and transforms of images serve clips too.
  ...imageTraining.filter(({ kind }) => kind !== 'model'),
  ...basicsrModels,
  ...mmagicModels,
  movingLayerClips,
];
