/** Checks and encodes what a batch is made from: its noise and its classes. */
import { LimpidError } from '@limpid/fileio/base';
import { formatShape, isSameShape, tensor, type Tensor2D } from '@limpid/ops';

import type { Conditions } from '../generator.js';

export interface SoftConditions extends Conditions {
  /** In place of `labels`: each image's weight for every class, of [batch, classes]. */
  readonly labelVectors?: Tensor2D | undefined;
}

export function checkNoise(noise: Tensor2D, size: number): void {
  if (!isSameShape(noise.shape, [noise.shape[0], size]) || noise.size === 0) {
    throw new LimpidError(
      `the generator takes noise of [batch, ${size}], not ${formatShape(noise.shape)}`,
    );
  }
}

/** A row for each image, or nothing for a network without classes. */
export function labelVectorsOf(
  { labels, labelVectors }: SoftConditions,
  batch: number,
  classes: number,
): Tensor2D | undefined {
  if (classes === 0) {
    if (labels ?? labelVectors) {
      throw new LimpidError('this network has no classes, so it takes no labels');
    }
    return undefined;
  }
  if (labels && labelVectors) {
    throw new LimpidError('give labels or label vectors, not both');
  }

  const vectors = labels ? oneHot(labels, classes) : labelVectors;
  if (!vectors || !isSameShape(vectors.shape, [batch, classes])) {
    throw new LimpidError(
      `each of the ${batch} images needs a label, out of ${classes} classes. ` +
        `Received ${vectors ? formatShape(vectors.shape) : 'none'}.`,
    );
  }
  return vectors;
}

function oneHot(labels: readonly number[], classes: number): Tensor2D {
  const values = new Float32Array(labels.length * classes);
  labels.forEach((label, row) => {
    if (!Number.isInteger(label) || label < 0 || label >= classes) {
      throw new LimpidError(
        `a label must be a whole number from 0 to ${classes - 1}, not ${label}`,
      );
    }
    values[row * classes + label] = 1;
  });
  return tensor(values, [labels.length, classes]);
}
