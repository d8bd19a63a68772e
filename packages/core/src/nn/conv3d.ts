import {
  conv3d,
  type Conv3dOptions,
  type Tensor5D,
  toTriple,
  type Triple,
  type Variable,
} from '@limpid/ops';

import { convWeightShape, samePadding } from './conv-settings.js';
import { weightAndBias, type WeightOptions } from './initialisers.js';
import { Module } from './module.js';

export type Conv3dLayerOptions = Omit<Conv3dOptions, 'bias'> & WeightOptions;

/**
 * A convolution over [batch, depth, height, width, channels]. Unless told otherwise, it pads so that
 * an odd kernel keeps the size.
 */
export class Conv3d extends Module<[Tensor5D], Tensor5D> {
  readonly weight: Variable;
  readonly bias: Variable | undefined;
  readonly options: Readonly<Omit<Conv3dOptions, 'bias'>>;

  constructor(
    inputChannels: number,
    outputChannels: number,
    kernelSize: number | Triple,
    { bias, initialiser, ...options }: Conv3dLayerOptions = {},
  ) {
    super();
    const kernel = toTriple(kernelSize);
    const [depth, rows, columns] = samePadding(kernel, toTriple(options.dilation ?? 1));
    this.options = { ...options, padding: options.padding ?? [depth, rows, columns] };

    const shape = convWeightShape(inputChannels, outputChannels, kernel, options.groups);
    [this.weight, this.bias] = weightAndBias(shape, outputChannels, { bias, initialiser });
  }

  protected forward(x: Tensor5D): Tensor5D {
    return conv3d(x, this.weight, { ...this.options, bias: this.bias });
  }
}
