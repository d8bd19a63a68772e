/**
 * The translation networks never use running statistics: outside training too, they normalise an image
 * by its own. These do so without touching the layers' state, and whatever else is in the batch.
 */
import type { Norm } from '@limpid/core/nn';
import {
  batchNorm,
  dispose,
  instanceNorm,
  mean,
  type RunningStatistics,
  square,
  sub,
  type Tensor4D,
  tidy,
  variable,
} from '@limpid/ops';

const ALL_BUT_CHANNELS = [0, 1, 2];

export interface Inference {
  readonly hasDropout: boolean;
  normalise(norm: Norm, x: Tensor4D): Tensor4D;
}

/** As in training with a batch of one. */
export const WHOLE_IMAGES: Inference = {
  hasDropout: true,
  normalise: ({ weight, bias }, x) => instanceNorm(x, { weight, bias }),
};

/**
 * Makes each norm use the statistics of the first image that it sees, for all later ones. Tiles that are
 * normalised like a thumbnail of their image, with no dropout, join without seams (Chen et al., 2022).
 */
export class HeldStatistics implements Inference {
  readonly hasDropout = false;
  private readonly byNorm = new Map<Norm, RunningStatistics>();

  normalise(norm: Norm, x: Tensor4D): Tensor4D {
    const running = this.byNorm.get(norm) ?? statisticsOf(x);
    this.byNorm.set(norm, running);
    return batchNorm(x, { weight: norm.weight, bias: norm.bias, running });
  }

  dispose(): void {
    this.byNorm.forEach((running) => dispose(running.mean, running.variance));
    this.byNorm.clear();
  }
}

function statisticsOf(x: Tensor4D): RunningStatistics {
  const centre = variable(mean(x, ALL_BUT_CHANNELS), { trainable: false });
  const spread = tidy(() => mean(square(sub(x, centre)), ALL_BUT_CHANNELS));
  return { mean: centre, variance: variable(spread, { trainable: false }), momentum: 0 };
}
