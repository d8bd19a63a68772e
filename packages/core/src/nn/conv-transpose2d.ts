import {
  convTranspose2d,
  type ConvTranspose2dOptions,
  type Pair,
  type Tensor4D,
  toPair,
  type Variable,
} from '@limpid/ops';

import { convWeightShape } from './conv-settings.js';
import { weightAndBias, type WeightOptions } from './initialisers.js';
import { Module } from './module.js';

export type ConvTranspose2dLayerOptions = Omit<ConvTranspose2dOptions, 'bias'> & WeightOptions;

/** A transposed 2D convolution. Its padding crops the result, and is zero unless given. */
export class ConvTranspose2d extends Module {
  readonly weight: Variable;
  readonly bias: Variable | undefined;
  readonly options: Readonly<Omit<ConvTranspose2dOptions, 'bias'>>;

  constructor(
    inputChannels: number,
    outputChannels: number,
    kernelSize: number | Pair,
    { bias, initialiser, ...options }: ConvTranspose2dLayerOptions = {},
  ) {
    super();
    this.options = options;

    // The weight is that of the convolution which runs the other way.
    const shape = convWeightShape(
      outputChannels,
      inputChannels,
      toPair(kernelSize),
      options.groups,
    );
    [this.weight, this.bias] = weightAndBias(shape, outputChannels, { bias, initialiser });
  }

  protected forward(x: Tensor4D): Tensor4D {
    return convTranspose2d(x, this.weight, { ...this.options, bias: this.bias });
  }
}
