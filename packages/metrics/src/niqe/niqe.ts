import { LimpidError } from '@limpid/fileio/base';
import { covariance, Matrix, pseudoInverse } from 'ml-matrix';

import { bundledWeights, readTensors } from '../bundled-weights.js';
import type { Picture } from '../pictures.js';
import { BLOCK, FEATURE_COUNT, type NiqeFeatureOptions, niqeFeatures } from './features.js';

/** A Gaussian over the {@link niqeFeatures} of good images. */
export interface NiqeModel {
  readonly mean: ArrayLike<number>;
  /** 36 × 36 values, row by row. */
  readonly covariance: ArrayLike<number>;
}

export interface NiqeOptions extends NiqeFeatureOptions {
  /** Replaces the authors' model of pristine photographs. */
  readonly model?: NiqeModel;
}

/**
 * How far an image's local statistics are from those of pristine photographs (Mittal, Soundararajan
 * and Bovik, 2013). It needs no ground truth, and lower is better.
 *
 * @example
 * await niqe(await readImage('out.png'), { cropBorder: 4 });
 */
export async function niqe(picture: Picture, options: NiqeOptions = {}): Promise<number> {
  const pristine = options.model ?? (await readPristineModel());
  if (pristine.mean.length !== FEATURE_COUNT || pristine.covariance.length !== FEATURE_COUNT ** 2) {
    throw new LimpidError(
      `expected a NIQE model with ${FEATURE_COUNT} means and ${FEATURE_COUNT ** 2} covariances, received ${pristine.mean.length} and ${pristine.covariance.length}`,
    );
  }
  return distance(pristine, fitModel(niqeFeatures(picture, options)));
}

async function readPristineModel(): Promise<NiqeModel> {
  const [mean, spread] = await readTensors(bundledWeights('niqe'), {
    mu_pris_param: [1, FEATURE_COUNT],
    cov_pris_param: [FEATURE_COUNT, FEATURE_COUNT],
  });
  return { mean: mean.data as Float64Array, covariance: spread.data as Float64Array };
}

/** As with MATLAB's nanmean and nancov, a mean skips only the NaN, and the covariance its whole block. */
function fitModel(blocks: number[][]): NiqeModel {
  const textured = blocks.filter((features) => !features.some(Number.isNaN));
  if (textured.length < 2) {
    throw new LimpidError(
      `NIQE needs two or more blocks of ${BLOCK}×${BLOCK} pixels that are not flat, and the image has ${textured.length}`,
    );
  }

  const mean = Array.from({ length: FEATURE_COUNT }, (_, feature) => {
    const known = blocks.map((block) => block[feature]).filter((value) => !Number.isNaN(value));
    return known.reduce((sum, value) => sum + value) / known.length;
  });
  return { mean, covariance: covariance(textured).to1DArray() };
}

function distance(a: NiqeModel, b: NiqeModel): number {
  const gap = Matrix.columnVector(Array.from(a.mean, (value, i) => value - b.mean[i]));
  const pooled = Array.from(a.covariance, (value, i) => (value + b.covariance[i]) / 2);
  const precision = pseudoInverse(Matrix.from1DArray(FEATURE_COUNT, FEATURE_COUNT, pooled));
  return Math.sqrt(gap.dot(precision.mmul(gap)));
}
