import { type Conv2d, type Features, Module } from '@limpid/core/nn';
import type { Tensor4D } from '@limpid/ops';

import { ConvModule, type ConvStyle } from './conv-module.js';

export type ConvLayer = Conv2d | ConvModule | ConvStack;

/** Like `chain`, which frees each result once it is read, for an input that may be in parts. */
export function inTurn([first, ...rest]: readonly ConvLayer[], input: Features): Tensor4D {
  return rest.reduce((x, layer) => {
    const y = layer.call(x);
    x.dispose();
    return y;
  }, first.call(input));
}

/** A run of 3×3 convolutions that keep the size. */
export function convolutions(
  inputs: number,
  widths: readonly number[],
  style: ConvStyle,
  dilations: readonly number[] = [],
): ConvModule[] {
  return widths.map(
    (outputs, index) =>
      new ConvModule(widths[index - 1] ?? inputs, outputs, 3, style, {
        dilation: dilations[index],
      }),
  );
}

/** Convolutions that run in turn, under the keys `layers.0`, `layers.1` and so on. */
export class ConvStack extends Module<[input: Features]> {
  private readonly layers: readonly ConvLayer[];

  constructor(layers: readonly ConvLayer[]) {
    super();
    this.layers = layers;
  }

  protected forward(input: Features): Tensor4D {
    return inTurn(this.layers, input);
  }
}
