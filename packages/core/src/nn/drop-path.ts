import { mul, tensor, type Tensor4D } from '@limpid/ops';

import { layerRandom } from './layer-random.js';
import { Module } from './module.js';

/**
 * Stochastic depth (Huang et al., 2016). In training it zeroes a residual branch for a share of the
 * batch's images, and scales it up for the others so that its mean is unchanged.
 */
export class DropPath extends Module {
  private readonly rate: number;

  constructor(rate: number) {
    super();
    this.rate = rate;
  }

  protected forward(x: Tensor4D): Tensor4D {
    if (!this.training || this.rate === 0) {
      return x;
    }
    const [batch] = x.shape;
    const gains = Array.from({ length: batch }, () =>
      layerRandom().chance(this.rate) ? 0 : 1 / (1 - this.rate),
    );
    return mul(x, tensor(gains, [batch, 1, 1, 1]));
  }
}
