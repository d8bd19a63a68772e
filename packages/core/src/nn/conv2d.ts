import {
  conv2d,
  type ConvOptions,
  type Operand,
  type Pair,
  type Tensor4D,
  toPair,
  type Variable,
} from '@limpid/ops';

import { convOptions, convWeightShape } from './conv-settings.js';
import { weightAndBias, type WeightOptions } from './initialisers.js';
import { Module } from './module.js';

export interface Conv2dLayerOptions extends ConvOptions, WeightOptions {
  /** A ReLU, or a leaky ReLU with a slope, applied to the result. */
  activation?: 'relu' | { slope: number };
}

/** One image, or several that count as their concatenation along the channels. */
export type Features = Tensor4D | readonly Tensor4D[];

/** A 2D convolution. Unless told otherwise, it pads so that an odd kernel keeps the size. */
export class Conv2d extends Module<[input: Features, slope?: Operand]> {
  readonly weight: Variable;
  readonly bias: Variable | undefined;
  readonly options: Readonly<Required<ConvOptions>>;
  /** The slope of the layer's own activation, where it has one. */
  readonly slope: number | undefined;

  constructor(
    inputChannels: number,
    outputChannels: number,
    kernelSize: number | Pair,
    given: Conv2dLayerOptions = {},
  ) {
    super();
    const kernel = toPair(kernelSize);
    this.options = convOptions(kernel, given);
    this.slope = given.activation === 'relu' ? 0 : given.activation?.slope;

    const shape = convWeightShape(inputChannels, outputChannels, kernel, given.groups);
    [this.weight, this.bias] = weightAndBias(shape, outputChannels, given);
  }

  /** A `slope` replaces the layer's own activation. */
  protected forward(input: Features, slope: Operand | undefined = this.slope): Tensor4D {
    return conv2d(input, this.weight, { ...this.options, bias: this.bias, slope });
  }
}
