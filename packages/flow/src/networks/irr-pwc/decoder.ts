import { Module } from '@limpid/core/nn';
import { LimpidError } from '@limpid/fileio/base';
import { detach, interpolate, mul, type Tensor4D, tensor, tidy, zeros } from '@limpid/ops';

import type { Decoding } from '../coarse-to-fine.js';
import { ContextNet } from '../parts/context-net.js';
import { ConvModule } from '../parts/conv-module.js';
import { CorrelationBlock } from '../parts/correlation-block.js';
import { type ByLevel, FLOW, type LevelShape, levelsToDecode, mapLevels } from '../parts/levels.js';
import { derived, within } from '../parts/options.js';
import { warp } from '../parts/warp.js';
import {
  FlowRefiner,
  initialiser,
  OCCLUSION,
  OcclusionRefiner,
  OcclusionUpsampler,
  type Pair,
  ResidualEstimator,
} from './blocks.js';
import type { DecoderOptions } from './options.js';

/** One direction's predictions. Where a level has two, the second is the first one refined. */
export interface Motion {
  /** In pixels of the whole frame, divided by `flow_div`. */
  readonly flow: ByLevel<Tensor4D[]>;
  readonly occlusion: ByLevel<Tensor4D[]>;
}

/** A frame's pyramid, whose `level0` is the frame, and the same brought to one width. */
interface View {
  readonly features: ByLevel;
  readonly uniform: ByLevel;
}

/** A direction's predictions so far, with the flow in each level's own pixels. */
interface Track {
  readonly flow: Record<string, Tensor4D[]>;
  readonly occlusion: Record<string, Tensor4D[]>;
}

/** One set of estimators, which corrects the flow and the occlusion at one level after another. */
export class IRRPWCDecoder extends Module<
  [first: ByLevel, second: ByLevel],
  [forward: Motion, backward: Motion]
> {
  readonly decoding: Decoding;
  /** The levels that have an estimate of their own. The finer ones only enlarge it. */
  private readonly estimatedLevels: readonly string[];
  private readonly options: DecoderOptions;
  private readonly correlation: CorrelationBlock;
  private readonly corrBlock = new Map<string, ConvModule>();
  private readonly flowDecoders: ResidualEstimator;
  private readonly occDecoders: ResidualEstimator;
  private readonly flowRefine: FlowRefiner;
  private readonly flowPostProcessor: ContextNet;
  private readonly occPostProcessor: ContextNet;
  private readonly occRefine: OcclusionRefiner;
  private readonly occShuffleUpsample: OcclusionUpsampler;

  constructor(options: DecoderOptions, shapes: ByLevel<LevelShape>) {
    super();
    const { corrFeatChannels: width, flowDiv, actCfg } = options;
    const levels = levelsToDecode('flow_levels', options.flowLevels, shapes, 0);
    this.estimatedLevels = estimatedAmong(levels, options.occRefinedLevels);
    // The estimated levels are resized to fit, whatever their size. The others are doubled.
    const multiple = shapes[this.estimatedLevels.at(-1)!].reduction;
    this.decoding = { levels, flowDiv, reduction: shapes[levels[0]].reduction, multiple };
    this.options = options;
    this.correlation = new CorrelationBlock(options);

    for (const level of this.estimatedLevels) {
      const { channels } = shapes[level];
      derived(`corr_in_channels.${level}`, options.corrInChannels?.[level], channels);
      if (channels !== width) {
        const conv = new ConvModule(channels, width, 1, { actCfg, initialiser });
        this.corrBlock.set(`${level}.conv_1x1`, conv);
      }
    }

    const evidence = this.correlation.outputs + width;
    derived('flow_decoder_in_channels', options.flowDecoderInChannels, evidence + FLOW);
    derived('occ_decoder_in_channels', options.occDecoderInChannels, evidence + OCCLUSION);
    this.flowDecoders = new ResidualEstimator(evidence + FLOW, FLOW, options);
    this.occDecoders = new ResidualEstimator(evidence + OCCLUSION, OCCLUSION, options);

    const { flowPostProcessor, occPostProcessor, flowRefine, occRefine, occUpsample } = options;
    this.flowPostProcessor = within('flow_post_processor', () => {
      const inputs = this.flowDecoders.outputs + FLOW;
      return new ContextNet(flowPostProcessor, { inputs, outputs: FLOW }, initialiser);
    });
    this.occPostProcessor = within('occ_post_processor', () => {
      const inputs = this.occDecoders.outputs + OCCLUSION;
      return new ContextNet(occPostProcessor, { inputs, outputs: OCCLUSION }, initialiser);
    });
    this.flowRefine = within('flow_refine', () => new FlowRefiner(width, flowRefine));
    this.occRefine = within('occ_refine', () => new OcclusionRefiner(width, occRefine));
    this.occShuffleUpsample = within(
      'occ_upsample',
      () => new OcclusionUpsampler(shapes.level1.channels, occUpsample),
    );
  }

  /** The finest forward flow. Neither the occlusion nor the other direction has a part in it. */
  flowAlone(first: ByLevel, second: ByLevel): Tensor4D {
    return tidy(() => {
      const { flow } = this.follow(this.view(first), { features: second, uniform: {} }, false);
      return this.toLossUnits(flow[this.decoding.levels.at(-1)!].at(-1)!, first.level0);
    });
  }

  protected forward(first: ByLevel, second: ByLevel): [Motion, Motion] {
    const [one, two] = [this.view(first), this.view(second)];
    const tracks = [this.follow(one, two, true), this.follow(two, one, true)];
    const [forward, backward] = tracks.map(({ flow }) =>
      mapLevels(this.decoding.levels, (level) =>
        flow[level].map((each) => this.toLossUnits(each, first.level0)),
      ),
    );
    return [
      { flow: forward, occlusion: this.sharpen(tracks[0], [first, second], [forward, backward]) },
      { flow: backward, occlusion: this.sharpen(tracks[1], [second, first], [backward, forward]) },
    ];
  }

  private view(features: ByLevel): View {
    const uniform = mapLevels(
      this.estimatedLevels,
      (level) => this.corrBlock.get(`${level}.conv_1x1`)?.call(features[level]) ?? features[level],
    );
    return { features, uniform };
  }

  /** Follows the motion from `own` to `other` down the pyramid. */
  private follow(own: View, other: View, withOcclusion: boolean): Track {
    const track: Track = { flow: {}, occlusion: {} };
    const [batch, height, width] = own.features[this.decoding.levels[0]].shape;
    let flow = zeros([batch, height, width, FLOW]);
    let occlusion = withOcclusion ? zeros([batch, height, width, OCCLUSION]) : undefined;

    for (const level of this.decoding.levels) {
      const here = own.features[level];
      flow = tidy(() => this.resize(mul(flow, ratiosOf(here, flow)), here));
      if (this.estimatedLevels.includes(level)) {
        [track.flow[level], track.occlusion[level]] = tidy(() =>
          this.estimate(level, own, other, flow, occlusion && this.resize(occlusion, here)),
        );
        flow = track.flow[level].at(-1)!;
        occlusion = track.occlusion[level].at(-1);
      } else {
        track.flow[level] = [flow];
      }
    }
    return track;
  }

  private estimate(
    level: string,
    own: View,
    other: View,
    flowSoFar: Tensor4D,
    occlusionSoFar: Tensor4D | undefined,
  ): [flows: Tensor4D[], occlusions: Tensor4D[]] {
    const warped = warp(other.features[level], flowSoFar, this.options.warpCfg);
    const evidence = [this.correlation.call(own.features[level], warped), own.uniform[level]];

    const [ownFrame, otherFrame] = [own, other].map(({ features }) =>
      this.resize(features.level0, flowSoFar),
    );
    const flow = this.flowDecoders.correct(flowSoFar, evidence, this.flowPostProcessor);
    const refined = this.flowRefine.call(detach(flow), [ownFrame, otherFrame], own.uniform[level]);
    if (!occlusionSoFar) {
      return [[flow, refined], []];
    }

    const features: Pair = [own.uniform[level], other.uniform[level]];
    const occlusion = this.occDecoders.correct(occlusionSoFar, evidence, this.occPostProcessor);
    return [
      [flow, refined],
      [occlusion, this.occRefine.call(detach(occlusion), features, refined)],
    ];
  }

  /** Carries a track's occlusion on through the levels that are not estimated. */
  private sharpen(
    track: Track,
    [own, other]: ByLevel[],
    [flow, reverse]: Motion['flow'][],
  ): Motion['occlusion'] {
    const maps = { ...track.occlusion };
    let occlusion = maps[this.estimatedLevels.at(-1)!].at(-1)!;

    for (const level of this.decoding.levels.slice(this.estimatedLevels.length)) {
      occlusion = this.occShuffleUpsample.call(interpolate(occlusion, { scale: 2 }), {
        features: [own[level], other[level]],
        pixels: track.flow[level][0],
        flows: [flow[level][0], reverse[level][0]],
      });
      maps[level] = [occlusion];
    }
    return maps;
  }

  private resize(x: Tensor4D, { shape: [, height, width] }: Tensor4D): Tensor4D {
    return interpolate(x, { ...this.options.upsampleCfg, size: [height, width] });
  }

  private toLossUnits(flow: Tensor4D, frame: Tensor4D): Tensor4D {
    return mul(flow, ratiosOf(frame, flow, this.decoding.flowDiv));
  }
}

/** What turns a flow in the pixels of `from` into one in those of `to`, over a divisor. */
function ratiosOf(to: Tensor4D, from: Tensor4D, divisor = 1): Tensor4D {
  const ratios = [2, 1].map((axis) => to.shape[axis] / from.shape[axis] / divisor);
  return tensor(ratios, [1, 1, 1, FLOW]);
}

function estimatedAmong(levels: readonly string[], enlarged: readonly string[]): string[] {
  const estimated = levels.filter((level) => !enlarged.includes(level));
  if (estimated.length === 0 || estimated.includes('level0')) {
    throw new LimpidError(
      'occ_refined_levels must leave at least one of flow_levels to estimate, and not level0.',
    );
  }
  return estimated;
}
