/** The three units of one of LiteFlowNet's levels, and the step up to the next level. */
import { buffer, Conv2d, kaimingNormal, Module } from '@limpid/core/nn';
import { add, convTranspose2d, type Tensor4D, tensor, tidy, type Variable } from '@limpid/ops';

import type { ConvModule } from '../parts/conv-module.js';
import { convolutions, inTurn } from '../parts/conv-stack.js';
import type { CorrelationBlock } from '../parts/correlation-block.js';
import { DOUBLING, DOUBLING_KERNEL } from '../parts/doubling.js';
import { FLOW } from '../parts/levels.js';
import { centred, filterLocally } from '../parts/local-filter.js';
import { brightnessError } from '../parts/warp.js';
import type { DecoderOptions } from './options.js';

export const initialiser = kaimingNormal();

/** Above this size, the last convolution of the regularisation is split into a column and a row. */
const LARGEST_WHOLE_KERNEL = 3;

export interface UnitSetting {
  readonly options: DecoderOptions;
  readonly patchSize: number;
  /** Warps an image of the level by a flow in the network's units. */
  readonly warp: (x: Tensor4D, flow: Tensor4D) => Tensor4D;
}

/** Doubles each channel with a fixed kernel. */
export class FixedDoubling extends Module {
  private readonly weight: Variable;

  constructor(channels: number) {
    super();
    const side = DOUBLING_KERNEL;
    const tent = (position: number): number => 1 - Math.abs(position / 2 - 0.75);
    // MMFlow leaves the row unrounded, so the kernel is not quite bilinear. Its weights expect that.
    const tap = (index: number): number => tent(index % side) * tent((index / side) % side);
    const taps = Array.from({ length: channels * side ** 2 }, (_, index) => tap(index));
    this.weight = buffer(() => tensor(taps, [channels, 1, side, side]));
  }

  protected forward(x: Tensor4D): Tensor4D {
    return convTranspose2d(x, this.weight, { ...DOUBLING, groups: x.shape[3] });
  }
}

/** Descriptor matching: corrects the flow to the nearest pixel, from a cost volume. */
export class Matching extends Module<[first: Tensor4D, second: Tensor4D, flow?: Tensor4D]> {
  private readonly layers: ConvModule[];
  private readonly predFlow: Conv2d;
  private readonly correlation: CorrelationBlock;
  private readonly corrUp: FixedDoubling | undefined;
  private readonly warp: UnitSetting['warp'];

  constructor(correlation: CorrelationBlock, { options, patchSize, warp }: UnitSetting) {
    super();
    const widths = options.mfeatChannels;
    this.layers = convolutions(correlation.outputs, widths, { ...options, initialiser });
    this.predFlow = new Conv2d(widths.at(-1)!, FLOW, patchSize, { initialiser });
    this.correlation = correlation;
    this.corrUp = correlation.stride > 1 ? new FixedDoubling(correlation.outputs) : undefined;
    this.warp = warp;
  }

  protected forward(first: Tensor4D, second: Tensor4D, flow?: Tensor4D): Tensor4D {
    const costs = tidy(() => {
      const volume = this.correlation.call(first, flow ? this.warp(second, flow) : second);
      return this.corrUp?.call(volume) ?? volume;
    });
    const residue = inTurn([...this.layers, this.predFlow], costs);
    return flow ? add(flow, residue) : residue;
  }
}

/** Sub-pixel refinement: corrects the flow from what still differs between the features. */
export class Subpixel extends Module<[first: Tensor4D, second: Tensor4D, flow: Tensor4D]> {
  private readonly layers: ConvModule[];
  private readonly predFlow: Conv2d;
  private readonly warp: UnitSetting['warp'];

  constructor(inputs: number, { options, patchSize, warp }: UnitSetting) {
    super();
    const widths = options.sfeatChannels;
    this.layers = convolutions(inputs, widths, { ...options, initialiser });
    this.predFlow = new Conv2d(widths.at(-1)!, FLOW, patchSize, { initialiser });
    this.warp = warp;
  }

  protected forward(first: Tensor4D, second: Tensor4D, flow: Tensor4D): Tensor4D {
    const evidence = [first, this.warp(second, flow), flow];
    return add(flow, inTurn([...this.layers, this.predFlow], evidence));
  }
}

export type Frames = readonly [first: Tensor4D, second: Tensor4D];

/** Flow regularisation: smooths the flow, but not across the edges of objects. */
export class Regularisation extends Module<[frames: Frames, features: Tensor4D, flow: Tensor4D]> {
  private readonly layers: ConvModule[];
  private readonly distLayer: Conv2d | Conv2d[];
  private readonly warp: UnitSetting['warp'];

  constructor(inputs: number, { options, patchSize, warp }: UnitSetting) {
    super();
    const widths = options.rfeatChannels;
    const neighbours = patchSize ** 2;
    this.layers = convolutions(inputs, widths, { ...options, initialiser });
    this.distLayer =
      patchSize > LARGEST_WHOLE_KERNEL
        ? [
            new Conv2d(widths.at(-1)!, neighbours, [patchSize, 1], { initialiser }),
            new Conv2d(neighbours, neighbours, [1, patchSize], { initialiser }),
          ]
        : new Conv2d(widths.at(-1)!, neighbours, patchSize, { initialiser });
    this.warp = warp;
  }

  protected forward([first, second]: Frames, features: Tensor4D, flow: Tensor4D): Tensor4D {
    const evidence = [brightnessError(first, this.warp(second, flow)), centred(flow), features];
    const distances = inTurn([...this.layers, this.distLayer].flat(), evidence);
    return filterLocally(flow, distances, 'constant');
  }
}
