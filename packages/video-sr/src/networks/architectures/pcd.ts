/** Measurements of the networks that align with a deformable pyramid: EDVR and VideoINR. */
import { countBlocks, type Shapes } from '@limpid/core/weights';

import { PREDICTIONS_PER_GROUP } from '../parts/deformable-alignment.js';

/** From the layer that predicts a deformable convolution's offsets and masks. */
export function countDeformGroups(shapes: Shapes, predictor: string, features: number): number {
  const key = `${predictor}.weight`;
  const groups = shapes.of(key, 4)[0] / PREDICTIONS_PER_GROUP;
  if (!Number.isInteger(groups) || features % groups !== 0) {
    shapes.refuse(key, `${PREDICTIONS_PER_GROUP} filters for each group of ${features} channels`);
  }
  return groups;
}

/** The length of a list of residual blocks that may be empty. */
export function countOptionalBlocks(shapes: Shapes, list: string, features: number): number {
  return shapes.lengthOf(list) === 0 ? 0 : countBlocks(shapes, list, 'conv1', features);
}
