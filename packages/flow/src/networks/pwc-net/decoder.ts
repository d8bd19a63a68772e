import { Conv2d, type ConvTranspose2d, type Initialiser, Module } from '@limpid/core/nn';
import { add, concat, mul, type Tensor4D, tidy } from '@limpid/ops';
import { z } from 'zod';

import type { Decoding } from '../coarse-to-fine.js';
import { ContextNet, contextNetOptions } from '../parts/context-net.js';
import { corrCfg, CorrelationBlock } from '../parts/correlation-block.js';
import { DenseBlock, densefeatChannels } from '../parts/dense-block.js';
import { doubling } from '../parts/doubling.js';
import {
  type ByLevel,
  byLevel,
  depthOf,
  FLOW,
  keysOf,
  type LevelShape,
  levelsToDecode,
} from '../parts/levels.js';
import { decoderOptions, derived, partType, within } from '../parts/options.js';
import { alignedWarpCfg, warp, type WarpCfg } from '../parts/warp.js';

/** The channels of the features that one level hands to the next. */
const HANDED_ON = 2;

export const pwcDecoderOptions = z.strictObject({
  type: partType('PWCNetDecoder'),
  inChannels: byLevel(z.int()).optional(),
  densefeatChannels,
  corrCfg: corrCfg.prefault({ maxDisplacement: 4 }),
  scaled: z.boolean().default(false),
  warpCfg: alignedWarpCfg,
  postProcessor: contextNetOptions.nullable().prefault({}),
  ...decoderOptions,
});
type Options = z.output<typeof pwcDecoderOptions>;

/** What a level starts from, at its own size. */
interface Guess {
  readonly flow: Tensor4D;
  readonly features: Tensor4D;
}

interface LevelEstimate {
  readonly flow: Tensor4D;
  readonly features: Tensor4D[];
  readonly next: Guess | undefined;
}

class LevelEstimator extends Module<[evidence: Tensor4D[]], LevelEstimate> {
  readonly denseNet: DenseBlock;
  private readonly predictLayer: Conv2d;
  private readonly upflowLayer: ConvTranspose2d | undefined;
  private readonly upfeatLayer: ConvTranspose2d | undefined;

  constructor(inputs: number, isFinest: boolean, options: Options, initialiser: Initialiser) {
    super();
    this.denseNet = new DenseBlock(inputs, options.densefeatChannels, { ...options, initialiser });
    this.predictLayer = new Conv2d(this.denseNet.outputs, FLOW, 3, { initialiser });
    if (!isFinest) {
      this.upflowLayer = doubling(FLOW, FLOW, { initialiser });
      this.upfeatLayer = doubling(this.denseNet.outputs, HANDED_ON, { initialiser });
    }
  }

  protected forward(evidence: Tensor4D[]): LevelEstimate {
    const features = this.denseNet.call(evidence);
    const flow = this.predictLayer.call(features);
    const next = this.upflowLayer &&
      this.upfeatLayer && {
        flow: this.upflowLayer.call(flow),
        features: this.upfeatLayer.call(concat(features)),
      };
    return { flow, features, next };
  }
}

/** At each level: warp the second frame's features by the flow so far, correlate, and estimate. */
export class PWCNetDecoder extends Module<[first: ByLevel, second: ByLevel], ByLevel> {
  readonly decoding: Decoding;
  private readonly correlation: CorrelationBlock;
  private readonly decoders = new Map<string, LevelEstimator>();
  private readonly postProcessor: ContextNet | undefined;
  private readonly warpCfg: WarpCfg;

  constructor(options: Options, shapes: ByLevel<LevelShape>, initialiser: Initialiser) {
    super();
    const { inChannels, postProcessor, flowDiv } = options;
    const levels = levelsToDecode('in_channels', keysOf(inChannels), shapes);
    const [coarsest, finest] = [levels[0], levels.at(-1)!];
    this.decoding = { levels, flowDiv, reduction: shapes[coarsest].reduction };
    this.correlation = new CorrelationBlock(options);
    this.warpCfg = options.warpCfg;

    for (const level of levels) {
      const besideCosts = level === coarsest ? 0 : shapes[level].channels + FLOW + HANDED_ON;
      const inputs = this.correlation.outputs + besideCosts;
      derived(`in_channels.${level}`, inChannels?.[level], inputs);
      this.decoders.set(level, new LevelEstimator(inputs, level === finest, options, initialiser));
    }

    if (postProcessor) {
      const channels = { inputs: this.decoders.get(finest)!.denseNet.outputs, outputs: FLOW };
      const build = (): ContextNet => new ContextNet(postProcessor, channels, initialiser);
      this.postProcessor = within('post_processor', build);
    }
  }

  protected forward(first: ByLevel, second: ByLevel): ByLevel {
    const flows: Record<string, Tensor4D> = {};
    let guess: Guess | undefined;

    for (const [level, estimator] of this.decoders) {
      [flows[level], guess] = tidy(() => {
        const evidence = this.compare(level, first[level], second[level], guess);
        const { flow, features, next } = estimator.call(evidence);
        const correction = next ? undefined : this.postProcessor?.call(features);
        return [correction ? add(flow, correction) : flow, next] as const;
      });
    }
    return flows;
  }

  private compare(level: string, first: Tensor4D, second: Tensor4D, guess?: Guess): Tensor4D[] {
    if (!guess) {
      return [this.correlation.call(first, second)];
    }
    const costs = tidy(() => {
      const pixels = mul(guess.flow, this.decoding.flowDiv / 2 ** depthOf(level));
      return this.correlation.call(first, warp(second, pixels, this.warpCfg));
    });
    return [costs, first, guess.flow, guess.features];
  }
}
