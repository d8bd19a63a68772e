import type { Component } from '@limpid/core/registry';

import { chairsSdHom, flyingChairs, flyingChairsOcc } from './datasets/chairs.js';
import { hd1k, kitti2012, kitti2015 } from './datasets/driving.js';
import { sintel } from './datasets/sintel.js';
import { flyingThings, flyingThingsSubset } from './datasets/things.js';
import { endPointError, flowOutliers } from './metrics.js';
import { flowPainter } from './painter.js';
import { distributedSampler, mixedBatchSampler } from './samplers.js';
import { movingLayers } from './synthetic/dataset.js';
import {
  randomCrop,
  randomFlip,
  randomRotation,
  randomTranslate,
  spacialTransform,
} from './transforms/geometry.js';
import { inputPad, inputResize } from './transforms/input-size.js';
import { loadAnnotations, loadImageFromFile } from './transforms/loading.js';
import { erase, validation } from './transforms/masking.js';
import {
  colorJitter,
  gaussianNoise,
  photoMetricDistortion,
  randomGamma,
  rerange,
} from './transforms/photometric.js';
import { randomAffine } from './transforms/random-affine.js';

/** What makes, orders, scores and draws samples. None of it touches a tensor. */
export const dataComponents: readonly Component[] = [
  flyingChairs,
  flyingChairsOcc,
  chairsSdHom,
  flyingThings,
  flyingThingsSubset,
  sintel,
  kitti2012,
  kitti2015,
  hd1k,
  movingLayers,
  loadImageFromFile,
  loadAnnotations,
  randomCrop,
  randomFlip,
  spacialTransform,
  randomAffine,
  randomRotation,
  randomTranslate,
  colorJitter,
  photoMetricDistortion,
  randomGamma,
  gaussianNoise,
  rerange,
  erase,
  validation,
  inputPad,
  inputResize,
  distributedSampler,
  mixedBatchSampler,
  endPointError,
  flowOutliers,
  flowPainter,
];
