import { mul, tensor, type Tensor4D } from '@limpid/ops';

import { layerRandom } from './layer-random.js';
import { Module } from './module.js';

/** In training it zeroes a share of the values, and scales up the rest (Srivastava et al., 2014). */
export class Dropout extends Module<[x: Tensor4D, isOn?: boolean]> {
  private readonly rate: number;

  constructor(rate: number) {
    super();
    this.rate = rate;
  }

  /** `isOn` overrides the module's mode, for a network that also drops values in inference. */
  protected forward(x: Tensor4D, isOn = this.training): Tensor4D {
    if (!isOn || this.rate === 0) {
      return x;
    }
    const random = layerRandom();
    const gains = new Float32Array(x.size);
    for (let i = 0; i < gains.length; i++) {
      gains[i] = random.chance(this.rate) ? 0 : 1 / (1 - this.rate);
    }
    return mul(x, tensor(gains, x.shape));
  }
}
