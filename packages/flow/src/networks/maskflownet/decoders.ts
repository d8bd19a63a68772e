import { Module } from '@limpid/core/nn';
import { LimpidError } from '@limpid/fileio/base';
import { add, flip, mul, type Tensor4D, tidy } from '@limpid/ops';

import type { Decoding } from '../coarse-to-fine.js';
import { ContextNet } from '../parts/context-net.js';
import { CorrelationBlock } from '../parts/correlation-block.js';
import {
  type ByLevel,
  depthOf,
  entryAt,
  FLOW,
  keysOf,
  type LevelShape,
  levelsToDecode,
} from '../parts/levels.js';
import { derived, within } from '../parts/options.js';
import { DeformableWarp, type Guess, initialiser, LevelEstimator } from './blocks.js';
import type { DecoderOptions } from './options.js';

const USUAL_HANDED_ON = 16;

export interface Decoded {
  /** With x first, as everywhere outside these decoders. */
  readonly flows: ByLevel;
  /** The mask that the finest level was given. */
  readonly mask: Tensor4D | undefined;
}

/** What a level's estimator reads, and the flow that it corrects. */
type Comparison = [evidence: Tensor4D[], flow?: Tensor4D];

/** PWC-Net's decoder with a deformable warp, whose levels predict corrections to the flow. */
abstract class MaskDecoder<Inputs> extends Module<[inputs: Inputs], Decoded> {
  readonly decoding: Decoding;
  protected readonly correlation: CorrelationBlock;
  private readonly corrBlock = new Map<string, DeformableWarp>();
  private readonly decoders = new Map<string, LevelEstimator>();
  private readonly postProcessor: ContextNet | undefined;

  /** `comparisons` is 1 in the first stage. The second has another cost volume, and another flow. */
  constructor(options: DecoderOptions, shapes: ByLevel<LevelShape>, comparisons: 1 | 2) {
    super();
    const { inChannels, warpInChannels, upChannels, postProcessor, flowDiv } = options;
    const isMasked = options.warpType === 'AsymOFMM';
    if (isMasked && options.withMask === false) {
      throw new LimpidError('with_mask is false, but the warp_type AsymOFMM needs a mask.');
    }
    const levels = levelsToDecode('in_channels', keysOf(inChannels), shapes);
    this.decoding = { levels, flowDiv, reduction: shapes[levels[0]].reduction };
    this.correlation = new CorrelationBlock(options);

    let received = 0;
    for (const level of levels) {
      const { channels } = shapes[level];
      const flows = received > 0 ? comparisons : comparisons - 1;
      const features = received > 0 ? channels + received : 0;
      const inputs = comparisons * this.correlation.outputs + flows * FLOW + features;
      derived(`in_channels.${level}`, inChannels?.[level], inputs);
      derived(`warp_in_channels.${level}`, warpInChannels?.[level], channels);

      if (flows > 0) {
        const warp = new DeformableWarp(channels, options, isMasked ? received : undefined);
        this.corrBlock.set(`${level}.warp`, warp);
      }
      const handedOn = level === levels.at(-1) ? undefined : handedOnAt(level, upChannels);
      this.decoders.set(level, new LevelEstimator(inputs, handedOn, options));
      received = handedOn ?? 0;
    }

    if (postProcessor) {
      const inputs = this.decoders.get(levels.at(-1)!)!.denseNet.outputs;
      const build = (): ContextNet =>
        new ContextNet(postProcessor, { inputs, outputs: FLOW }, initialiser);
      this.postProcessor = within('post_processor', build);
    }
  }

  protected abstract compare(level: string, inputs: Inputs, guess?: Guess): Comparison;

  protected forward(inputs: Inputs): Decoded {
    const flows: Record<string, Tensor4D> = {};
    let guess: Guess | undefined;

    for (const [level, estimator] of this.decoders) {
      [flows[level], guess] = tidy(() => {
        const { flow, features, next } = estimator.call(...this.compare(level, inputs, guess));
        const correction = next ? undefined : this.postProcessor?.call(features);
        return [flip(correction ? add(flow, correction) : flow, 3), next ?? guess] as const;
      });
    }
    return { flows, mask: guess?.mask };
  }

  /** The cost volume that is left once the second frame's features are warped by `flow`. */
  protected match(
    level: string,
    { first, second }: FeaturePair,
    flow: Tensor4D,
    guess?: Guess,
  ): Tensor4D {
    return tidy(() => {
      const pixels = mul(flow, this.decoding.flowDiv / 2 ** depthOf(level));
      const warped = this.corrBlock.get(`${level}.warp`)!.call(second[level], pixels, guess);
      return this.correlation.call(first[level], warped);
    });
  }
}

function handedOnAt(level: string, stated: ByLevel<number> | undefined): number {
  return stated ? entryAt('up_channels', stated, level) : USUAL_HANDED_ON;
}

export interface FeaturePair {
  readonly first: ByLevel;
  readonly second: ByLevel;
}

export class FirstStageDecoder extends MaskDecoder<FeaturePair> {
  constructor(options: DecoderOptions, shapes: ByLevel<LevelShape>) {
    super(options, shapes, 1);
  }

  protected compare(level: string, features: FeaturePair, guess?: Guess): Comparison {
    const { first, second } = features;
    if (!guess) {
      return [[this.correlation.call(first[level], second[level])]];
    }
    const costs = this.match(level, features, guess.flow, guess);
    return [[costs, first[level], guess.features, guess.flow], guess.flow];
  }
}

interface SecondStageInputs {
  /** The first stage's features and flows. */
  readonly features: FeaturePair;
  readonly flows: ByLevel;
  /** Features of the frames once the first stage's flow has brought them together. */
  readonly aligned: FeaturePair;
}

export class SecondStageDecoder extends MaskDecoder<SecondStageInputs> {
  constructor(options: DecoderOptions, shapes: ByLevel<LevelShape>) {
    super(options, shapes, 2);
  }

  protected compare(level: string, inputs: SecondStageInputs, guess?: Guess): Comparison {
    const { features, flows, aligned } = inputs;
    // MMFlow's weights were trained with the first stage's (x, y) read as (y, x), so that stays.
    const flow = guess?.flow ?? flows[level];
    const costs = [
      this.match(level, features, flow),
      this.correlation.call(aligned.first[level], aligned.second[level]),
    ];
    return guess
      ? [[features.first[level], guess.features, ...costs, flow, flows[level]], flow]
      : [[...costs, flow], flow];
  }
}
