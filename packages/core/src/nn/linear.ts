import { add, matMul, type Tensor, type Variable } from '@limpid/ops';

import { constant, type Initialiser, layerDefault, parameter } from './initialisers.js';
import { Module } from './module.js';

export interface LinearOptions {
  bias?: boolean;
  /** Draws the weight, and starts the bias at zero. Without it, both start as in PyTorch. */
  initialiser?: Initialiser;
}

/** An affine map of the last axis. */
export class Linear extends Module<[Tensor], Tensor> {
  readonly weight: Variable;
  readonly bias: Variable | undefined;

  constructor(inputs: number, outputs: number, { bias = true, initialiser }: LinearOptions = {}) {
    super();
    const shape = [outputs, inputs];
    this.weight = parameter(shape, initialiser ?? layerDefault(shape));
    this.bias = bias
      ? parameter([outputs], initialiser ? constant(0) : layerDefault(shape))
      : undefined;
  }

  protected forward(x: Tensor): Tensor {
    const y = matMul(x, this.weight, { transposeB: true });
    return this.bias ? add(y, this.bias) : y;
  }
}
