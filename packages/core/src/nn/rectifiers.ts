import { leakyRelu, type Operand, type Tensor4D, type Variable } from '@limpid/ops';

import { constant, parameter } from './initialisers.js';
import { Module } from './module.js';

/** An activation that scales negative values, which a convolution can apply as it writes. */
export abstract class Rectifier extends Module {
  abstract get slope(): Operand;

  protected forward(x: Tensor4D): Tensor4D {
    return leakyRelu(x, this.slope);
  }
}

export class LeakyReLU extends Rectifier {
  readonly slope: number;

  constructor(slope = 0.01) {
    super();
    this.slope = slope;
  }
}

export class ReLU extends LeakyReLU {
  constructor() {
    super(0);
  }
}

/** A leaky ReLU that learns a slope for each channel, or one for all (He et al., 2015). */
export class PReLU extends Rectifier {
  readonly weight: Variable;

  constructor(channels = 1, initialSlope = 0.25) {
    super();
    this.weight = parameter([channels], constant(initialSlope));
  }

  get slope(): Variable {
    return this.weight;
  }
}
