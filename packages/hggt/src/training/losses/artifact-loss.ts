/** Locally discriminative learning (Liang et al., 2022). */
import type { Loss } from '@limpid/core/contracts';
import { greaterEqual, maximum, mul, pow, type Tensor, type Tensor4D, tidy } from '@limpid/ops';

import { localVariance, residual, variance } from './residuals.js';

const WINDOW = 7;
const IMAGE_POWER = 1 / 5;
/** The root has no finite slope at 0, which a flat patch that is restored exactly would reach. */
const LEAST_VARIANCE = 1e-20;

export interface Restorations {
  readonly gt: Tensor4D;
  readonly output: Tensor4D;
  /** The output of the averaged generator. */
  readonly ema: Tensor4D;
}

/** How much each pixel looks like an artifact. It is 0 where the output beats the average's. */
export function artifactMap({ gt, output, ema }: Restorations, window = WINDOW): Tensor4D {
  return tidy(() => {
    const error = residual(gt, output);
    const ofImage = pow(maximum(variance(error, [1, 2, 3]), LEAST_VARIANCE), IMAGE_POWER);
    const weight = mul(localVariance(error, window), ofImage);
    return mul(weight, greaterEqual(error, residual(gt, ema)));
  });
}

/** As upstream, the gradient flows through the map too. */
export function artifactLoss(distance: Loss, images: Restorations, window = WINDOW): Tensor {
  return tidy(() => {
    const weight = artifactMap(images, window);
    return distance.call(mul(images.output, weight), mul(images.gt, weight));
  });
}
