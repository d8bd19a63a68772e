import { conv2d, reshape, type Tensor, type Variable } from '@limpid/ops';

import { weightAndBias, type WeightOptions } from './initialisers.js';
import { Module } from './module.js';

/** An affine map of the last axis. */
export class Linear extends Module<[Tensor], Tensor> {
  readonly weight: Variable;
  readonly bias: Variable | undefined;

  constructor(inputs: number, outputs: number, options: WeightOptions = {}) {
    super();
    [this.weight, this.bias] = weightAndBias([outputs, inputs], outputs, options);
  }

  protected forward(x: Tensor): Tensor {
    // As a 1×1 convolution, it adds its bias in the same pass and keeps its weight packed.
    const rows = reshape(x, [1, 1, -1, x.shape[x.rank - 1]]);
    const y = conv2d(rows, reshape(this.weight, [...this.weight.shape, 1, 1]), { bias: this.bias });
    return reshape(y, x.shape.with(-1, y.shape[3]));
  }
}
