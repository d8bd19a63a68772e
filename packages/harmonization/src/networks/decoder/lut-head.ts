import { initialValues, Linear, Module, uniform } from '@limpid/core/nn';
import { add, relu, reshape, type Tensor2D, type Tensor5D, tidy } from '@limpid/ops';

import { identityLut } from '../lut.js';
import type { HINetSettings } from '../options.js';
import { PREDICTOR_WEIGHTS } from './predicted-mlp.js';

/** Turns the description of an appearance MLP into a 3D LUT that does about the same. */
export class LutHead extends Module<[descriptions: Tensor2D], Tensor5D> {
  private readonly hidden: Linear;
  private readonly entries: Linear;
  private readonly size: number;
  private readonly isResidual: boolean;

  constructor(inputs: number, { lutDim, lutHidden, residual }: HINetSettings) {
    super();
    const values = 3 * lutDim ** 3;
    this.hidden = new Linear(inputs, lutHidden ?? values);
    this.entries = new Linear(lutHidden ?? values, values, { initialiser: PREDICTOR_WEIGHTS });
    this.size = lutDim;
    this.isResidual = residual;

    if (!residual) {
      tidy(() => this.entries.bias?.assign(initialValues([values], uniform(0, 1))));
    }
  }

  protected forward(descriptions: Tensor2D): Tensor5D {
    const { size } = this;
    const values = this.entries.call(relu(this.hidden.call(descriptions)));
    const lut = reshape(values, [-1, 3, size, size, size]);
    return this.isResidual ? add(lut, identityLut(size)) : lut;
  }

  protected override fields(): [string, Linear][] {
    return [
      ['transform_layers.0', this.hidden],
      ['transform_layers.2', this.entries],
    ];
  }
}
