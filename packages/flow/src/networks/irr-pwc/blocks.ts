/** The parts that IRR-PWC uses again at every level, and in both directions. */
import { chain, Conv2d, kaimingNormal, Module } from '@limpid/core/nn';
import { add, addScaled, sub, type Tensor4D, tidy } from '@limpid/ops';

import type { ContextNet } from '../parts/context-net.js';
import { ConvModule } from '../parts/conv-module.js';
import { convolutions, inTurn } from '../parts/conv-stack.js';
import { DenseBlock } from '../parts/dense-block.js';
import { FLOW } from '../parts/levels.js';
import { centred, filterLocally } from '../parts/local-filter.js';
import { derived } from '../parts/options.js';
import { FRAME } from '../parts/pyramid-encoder.js';
import { brightnessError, warp, type WarpCfg } from '../parts/warp.js';
import type { DecoderOptions, RefinerOptions, UpsamplerOptions } from './options.js';

export const initialiser = kaimingNormal({ slope: 0.1 });

/** The channels of an occlusion map. */
export const OCCLUSION = 1;

/** Something of the frame that the motion starts from, and the same of the other frame. */
export type Pair = readonly [own: Tensor4D, other: Tensor4D];

/** Corrects a field, which is a flow or an occlusion map, by a residue. */
export class ResidualEstimator extends DenseBlock {
  private readonly predictLayer: Conv2d;

  constructor(inputs: number, channels: number, options: DecoderOptions) {
    super(inputs, options.densefeatChannels, { ...options, initialiser });
    this.predictLayer = new Conv2d(this.outputs, channels, 3, { initialiser });
  }

  correct(field: Tensor4D, evidence: readonly Tensor4D[], context: ContextNet): Tensor4D {
    return tidy(() => {
      const features = this.call([...evidence, field]);
      const corrected = add(field, this.predictLayer.call(features));
      return add(corrected, context.call([...features, corrected]));
    });
  }
}

/** The paper's bilateral refinement: a learnt filter that smooths a field but keeps its edges. */
abstract class Refiner<Inputs extends unknown[]> extends Module<Inputs> {
  protected readonly warpCfg: WarpCfg;
  private readonly layers: ConvModule[];

  constructor(inputs: number, options: RefinerOptions) {
    super();
    const widths = [...options.featChannels, options.patchSize ** 2];
    derived('in_channels', options.inChannels, inputs);
    this.layers = convolutions(inputs, widths, { ...options, initialiser });
    this.warpCfg = options.warpCfg;
  }

  protected filter(field: Tensor4D, evidence: Tensor4D[]): Tensor4D {
    return filterLocally(field, inTurn(this.layers, evidence), 'replicate');
  }
}

export class FlowRefiner extends Refiner<[flow: Tensor4D, frames: Pair, features: Tensor4D]> {
  constructor(features: number, options: RefinerOptions) {
    super(FLOW + 1 + features, options);
  }

  protected forward(flow: Tensor4D, [own, other]: Pair, features: Tensor4D): Tensor4D {
    const error = brightnessError(own, warp(other, flow, this.warpCfg));
    return this.filter(flow, [centred(flow), error, features]);
  }
}

export class OcclusionRefiner extends Refiner<[occlusion: Tensor4D, Pair, flow: Tensor4D]> {
  constructor(features: number, options: RefinerOptions) {
    super(OCCLUSION + 2 * features, options);
  }

  protected forward(occlusion: Tensor4D, [own, other]: Pair, flow: Tensor4D): Tensor4D {
    return this.filter(occlusion, [occlusion, own, sub(own, warp(other, flow, this.warpCfg))]);
  }
}

const RESIDUAL_PASSES = 3;
const RESIDUAL_SCALE = 0.1;

export interface UpsamplerClues {
  readonly features: Pair;
  /** This direction's flow, in the level's pixels. */
  readonly pixels: Tensor4D;
  /** Both directions' flows, in the units of the loss. */
  readonly flows: Pair;
}

/** Sharpens an occlusion map that has been doubled in size. */
export class OcclusionUpsampler extends Module<[occlusion: Tensor4D, clues: UpsamplerClues]> {
  private readonly initConv: ConvModule;
  private readonly resConv: ConvModule[];
  private readonly resEndConv: ConvModule;
  private readonly outConv: ConvModule;
  private readonly conv_1x1: ConvModule;
  private readonly warpCfg: WarpCfg;

  constructor(features: number, options: UpsamplerOptions) {
    super();
    const width = options.featChannels;
    const inputs = OCCLUSION + 2 * (FRAME.channels + FLOW);
    derived('in_channels', options.inChannels, inputs);
    derived('infeat_channels', options.infeatChannels, features);

    this.initConv = new ConvModule(inputs, width, 3, options);
    this.resConv = [options.actCfg, null].map(
      (actCfg) => new ConvModule(width, width, 3, { ...options, actCfg, initialiser }),
    );
    this.resEndConv = new ConvModule(width, width, 3, options);
    this.outConv = new ConvModule(width, OCCLUSION, 3, options);
    this.conv_1x1 = new ConvModule(features, FRAME.channels, 1, options);
    this.warpCfg = options.warpCfg;
  }

  protected forward(occlusion: Tensor4D, clues: UpsamplerClues): Tensor4D {
    const start = tidy(() => this.initConv.call([occlusion, ...this.align(clues)]));
    const pass = (x: Tensor4D): Tensor4D => addScaled(x, inTurn(this.resConv, x), RESIDUAL_SCALE);
    return chain(start, [
      ...Array<typeof pass>(RESIDUAL_PASSES).fill(pass),
      this.resEndConv,
      (x) => add(start, x),
      this.outConv,
      (x) => add(occlusion, x),
    ]);
  }

  private align({ features, pixels, flows }: UpsamplerClues): Tensor4D[] {
    const align = ([own, other]: Pair): Tensor4D[] => [own, warp(other, pixels, this.warpCfg)];
    const thin = (x: Tensor4D): Tensor4D =>
      x.shape[3] === FRAME.channels ? x : this.conv_1x1.call(x);
    return [...align(features).map(thin), ...align(flows)];
  }
}
