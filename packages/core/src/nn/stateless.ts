import { pixelShuffle, type Tensor4D } from '@limpid/ops';

import { Module } from './module.js';

/**
 * Any operation without parameters as a layer. In a `Sequential` it takes up a number, as PyTorch's
 * pools, pads and activations do, so that the layers after it keep their keys.
 *
 * @example
 * new Sequential([new Conv2d(3, 64, 3), new ReLU(), new Lambda((x) => maxPool2d(x, 2))]);
 */
export class Lambda extends Module {
  private readonly operation: (x: Tensor4D) => Tensor4D;

  constructor(operation: (x: Tensor4D) => Tensor4D) {
    super();
    this.operation = operation;
  }

  protected forward(x: Tensor4D): Tensor4D {
    return this.operation(x);
  }
}

export class PixelShuffle extends Lambda {
  constructor(factor: number) {
    super((x) => pixelShuffle(x, factor));
  }
}
