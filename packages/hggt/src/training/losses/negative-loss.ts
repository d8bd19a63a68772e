/** HGGT's push away from the versions that people disliked (Chen et al., 2023). */
import type { Loss } from '@limpid/core/contracts';
import {
  add,
  div,
  greater,
  mean,
  mul,
  pow,
  split,
  type Tensor,
  tensor,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

import { VOTERS } from '../../labels/votes.js';
import { localVariance, residual } from './residuals.js';

/** A batch of versions, each with the number of people who voted for its label. */
export interface VotedImages {
  readonly images: Tensor4D;
  readonly votes: readonly number[];
}

export interface ChangeMapOptions {
  readonly window?: number;
  readonly power?: number;
}

/** Where a version changed the original's texture, weighed by how sure people were of its label. */
export function changeMap(
  original: Tensor4D,
  { images, votes }: VotedImages,
  { window = 3, power = 0.75 }: ChangeMapOptions = {},
): Tensor4D {
  return tidy(() => {
    const shares = votes.map((count) => count / VOTERS);
    const change = pow(localVariance(residual(original, images), window), power);
    return mul(change, tensor(shares, [votes.length, 1, 1, 1]));
  });
}

/** The negative version's map, except where a positive one changed as much. */
export function refineMap(negativeMap: Tensor4D, positiveMap: Tensor4D): Tensor4D {
  return tidy(() => mul(negativeMap, greater(negativeMap, positiveMap)));
}

/** Minus the weighted distance, as a mean over all the samples. It has no lower bound. */
export function negativeLoss(
  distance: Loss,
  output: Tensor4D,
  { images, weight }: { images: Tensor4D; weight: Tensor4D },
): Tensor {
  const [count] = output.shape;
  return tidy(() => {
    const [outputs, negatives] = [output, images].map((x) => split(mul(x, weight), count, 0));
    const distances = outputs.map((each, index) => mean(distance.call(each, negatives[index])));
    return div(
      distances.reduce((a, b) => add(a, b)),
      -count,
    );
  });
}
