import { add, matMul, type Tensor, type Variable } from '@limpid/ops';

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
    const y = matMul(x, this.weight, { transposeB: true });
    return this.bias ? add(y, this.bias) : y;
  }
}
