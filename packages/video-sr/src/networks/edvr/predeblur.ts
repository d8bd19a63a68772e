import { chain, Conv2d, Module, Sequential } from '@limpid/core/nn';
import { add, type Tensor4D, tidy } from '@limpid/ops';
import { ResidualBlock } from '@limpid/sr/networks';

import { LEAKY } from '../parts/leaky.js';
import { doubleSize } from '../pcd/feature-pyramid.js';

const FINEST_BLOCKS = 5;
/** How many of them come before the coarser levels are added. */
const BLOCKS_BEFORE_MERGE = 2;

/** Sharpens one frame's features in a small pyramid, so that blur does not mislead the alignment. */
export class Predeblur extends Module {
  private readonly convFirst: Conv2d;
  private readonly strideConvHr1: Conv2d | undefined;
  private readonly strideConvHr2: Conv2d | undefined;
  private readonly strideConvL2: Conv2d;
  private readonly strideConvL3: Conv2d;
  private readonly resblockL3: ResidualBlock;
  private readonly resblockL2_1: ResidualBlock;
  private readonly resblockL2_2: ResidualBlock;
  private readonly resblockL1: Sequential;

  /** With `quarters`, the features have a quarter of the frame's height and width. */
  constructor(channels: number, features: number, quarters: boolean) {
    super();
    const halving = (): Conv2d => new Conv2d(features, features, 3, { ...LEAKY, stride: 2 });

    this.convFirst = new Conv2d(channels, features, 3, LEAKY);
    this.strideConvHr1 = quarters ? halving() : undefined;
    this.strideConvHr2 = quarters ? halving() : undefined;
    this.strideConvL2 = halving();
    this.strideConvL3 = halving();
    this.resblockL3 = new ResidualBlock(features);
    this.resblockL2_1 = new ResidualBlock(features);
    this.resblockL2_2 = new ResidualBlock(features);
    this.resblockL1 = Sequential.repeat(FINEST_BLOCKS, () => new ResidualBlock(features));
  }

  protected forward(frame: Tensor4D): Tensor4D {
    const stem = [this.convFirst, this.strideConvHr1, this.strideConvHr2];
    const finest = chain(
      frame,
      stem.filter((layer) => layer !== undefined),
    );
    const coarser = tidy(() => {
      const half = this.strideConvL2.call(finest);
      const quarter = this.resblockL3.call(this.strideConvL3.call(half));
      return this.resblockL2_2.call(add(this.resblockL2_1.call(half), doubleSize(quarter)));
    });

    const { layers } = this.resblockL1;
    return chain(finest, [
      ...layers.slice(0, BLOCKS_BEFORE_MERGE),
      (x) => add(x, doubleSize(coarser)),
      ...layers.slice(BLOCKS_BEFORE_MERGE),
    ]);
  }
}
