import { Conv2d, Module } from '@limpid/core/nn';
import { concat, type Tensor2D, type Tensor4D } from '@limpid/ops';

import { type Composite, COMPOSITE_CHANNELS } from '../composite.js';
import { EluBlock } from '../elu-block.js';

/** What the decoder predicts its MLPs from. */
export interface Encoding {
  /** For the content MLPs of the full, half and quarter levels. */
  readonly content: readonly Tensor4D[];
  /** For the appearance MLP: from an eighth of the base size down to one pixel. */
  readonly appearance: readonly Tensor4D[];
  /** Also for the appearance MLP, where the network has `statistics`. */
  readonly statistics?: Tensor2D;
}

/** Halves a composite down to one pixel. From its third block on, it also reads `context`. */
export class ConvEncoder extends Module<[composite: Composite, context?: Tensor4D], Encoding> {
  private readonly block0: EluBlock;
  private readonly block1: EluBlock;
  private readonly block2Decode: EluBlock;
  private readonly deeper: readonly EluBlock[];

  constructor(widths: readonly number[], contextChannels: number) {
    super();
    const halving = (inputs: number, block: number): EluBlock => {
      const padding = block === widths.length - 1 ? 0 : 1;
      const conv = new Conv2d(inputs, widths[block], 4, { stride: 2, padding });
      return new EluBlock(conv, block < 2 ? undefined : widths[block]);
    };

    this.block0 = halving(COMPOSITE_CHANNELS, 0);
    this.block1 = halving(widths[0], 1);
    this.block2Decode = halving(widths[1], 2);
    this.deeper = widths
      .slice(1, -1)
      .map((inputs, index) => halving(index === 0 ? inputs + contextChannels : inputs, index + 2));
  }

  protected forward({ image, mask }: Composite, context?: Tensor4D): Encoding {
    const first = this.block0.call(concat([image, mask]));
    const second = this.block1.call(first);

    let x = context ? concat([second, context]) : second;
    return {
      content: [first, second, this.block2Decode.call(second)],
      appearance: this.deeper.map((block) => (x = block.call(x))),
    };
  }

  protected override fields(): [string, EluBlock][] {
    return [
      ['block0', this.block0],
      ['block1', this.block1],
      ['blocks_connected.block2_decode', this.block2Decode],
      ...this.deeper.map((block, index): [string, EluBlock] => [
        `blocks_connected.block${index + 2}`,
        block,
      ]),
    ];
  }
}
