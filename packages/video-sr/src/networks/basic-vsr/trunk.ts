import { Conv2d, type Features, Module, Sequential } from '@limpid/core/nn';
import type { Tensor4D } from '@limpid/ops';
import { ResidualBlock } from '@limpid/sr/networks';

import { LEAKY } from '../parts/leaky.js';

/** A convolution to the network's width, and then residual blocks. */
export class Trunk extends Module<[input: Features]> {
  private readonly entry: Conv2d;
  private readonly blocks: Sequential;

  constructor(inputs: number, features: number, blocks: number) {
    super();
    this.entry = new Conv2d(inputs, features, 3, LEAKY);
    this.blocks = Sequential.repeat(blocks, () => new ResidualBlock(features));
  }

  protected forward(input: Features): Tensor4D {
    return this.blocks.call(this.entry.call(input));
  }

  protected override fields(): [string, unknown][] {
    return [
      ['main.0', this.entry],
      ['main.2', this.blocks],
    ];
  }
}
