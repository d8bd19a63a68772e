import { Module } from '@limpid/core/nn';
import type { Tensor4D } from '@limpid/ops';

import { ConvModule, type ConvStyle } from './conv-module.js';
import { widths } from './options.js';

export const densefeatChannels = widths.default([128, 128, 96, 64, 32]);

/**
 * Convolutions that each see the input and all that came before (Huang et al., 2017). The result is
 * left in its parts, newest first, since a convolution can read them without their being joined.
 */
export class DenseBlock extends Module<[parts: readonly Tensor4D[]], Tensor4D[]> {
  readonly outputs: number;
  private readonly layers = new Map<string, ConvModule>();

  constructor(inputs: number, growth: readonly number[], style: ConvStyle) {
    super();
    this.outputs = inputs;
    for (const [index, channels] of growth.entries()) {
      this.layers.set(`${index}.layers`, new ConvModule(this.outputs, channels, 3, style));
      this.outputs += channels;
    }
  }

  protected forward(parts: readonly Tensor4D[]): Tensor4D[] {
    const features = [...parts];
    for (const layer of this.layers.values()) {
      features.unshift(layer.call(features));
    }
    return features;
  }
}
