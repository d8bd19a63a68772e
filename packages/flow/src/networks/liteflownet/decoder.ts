import { Module } from '@limpid/core/nn';
import { mul, type Tensor4D, tidy } from '@limpid/ops';

import { type Decoding, resizeTo } from '../coarse-to-fine.js';
import { ConvModule } from '../parts/conv-module.js';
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
import { derived } from '../parts/options.js';
import { warp } from '../parts/warp.js';
import type { DecoderOptions } from './options.js';
import {
  FixedDoubling,
  type Frames,
  initialiser,
  Matching,
  Regularisation,
  Subpixel,
  type UnitSetting,
} from './units.js';

class Level extends Module<[frames: Frames, features: Frames, guess?: Tensor4D]> {
  readonly upflowLayer: FixedDoubling | undefined;
  private readonly featLayer: ConvModule | undefined;
  private readonly rfeatLayer: ConvModule | undefined;
  private readonly matching: Matching;
  private readonly subpixel: Subpixel;
  private readonly regularisation: Regularisation | undefined;

  constructor(level: string, channels: number, isFinest: boolean, options: DecoderOptions) {
    super();
    const { actCfg, featChannels, rfeatChannels, flowDiv, warpCfg } = options;
    const check = (option: string, stated: ByLevel<number> | undefined, value: number): number =>
      derived(`${option}.${level}`, stated?.[level], value);
    const widenTo = (outputs: number): ConvModule | undefined =>
      channels < outputs
        ? new ConvModule(channels, outputs, 1, { actCfg, initialiser })
        : undefined;

    // Level 1 has the size of the frame.
    const toPixels = flowDiv / 2 ** (depthOf(level) - 1);
    const setting: UnitSetting = {
      options,
      patchSize: entryAt('patch_size', options.patchSize, level),
      warp: (x, flow) => warp(x, mul(flow, toPixels), warpCfg),
    };
    const corrCfg = entryAt('corr_cfg', options.corrCfg, level);
    const correlation = new CorrelationBlock({ corrCfg, actCfg, scaled: options.scaledCorr });
    check('in_channels', options.inChannels, channels);
    check('corr_channels', options.corrChannels, correlation.outputs);

    this.featLayer = widenTo(featChannels);
    this.matching = new Matching(correlation, setting);
    const compared = 2 * Math.max(channels, featChannels) + FLOW;
    this.subpixel = new Subpixel(check('sin_channels', options.sinChannels, compared), setting);

    if (!isFinest || options.regularizedFlow) {
      const guides = 1 + FLOW + Math.max(channels, rfeatChannels[0]);
      check('rin_channels', options.rinChannels, guides);
      this.rfeatLayer = widenTo(rfeatChannels[0]);
      this.regularisation = new Regularisation(guides, setting);
    }
    this.upflowLayer = isFinest ? undefined : new FixedDoubling(FLOW);
  }

  protected forward(frames: Frames, features: Frames, guess?: Tensor4D): Tensor4D {
    const flow = tidy(() => {
      const [first, second] = features.map((x) => this.featLayer?.call(x) ?? x);
      return this.subpixel.call(first, second, this.matching.call(first, second, guess));
    });
    if (!this.regularisation) {
      return flow;
    }

    const [first, second] = frames.map((frame) => resizeTo(frame, flow));
    const guide = this.rfeatLayer?.call(features[0]) ?? features[0];
    return this.regularisation.call([first, second], guide, flow);
  }

  protected override fields(): [string, unknown][] {
    return Object.entries({
      feat_layer: this.featLayer,
      rfeat_layer: this.rfeatLayer,
      NetM: this.matching,
      NetS: this.subpixel,
      NetR: this.regularisation,
      upflow_layer: this.upflowLayer,
    });
  }
}

/** The paper's NetE: at each level, matching, sub-pixel refinement and regularisation. */
export class LiteFlowNetDecoder extends Module<
  [frames: Frames, first: ByLevel, second: ByLevel],
  ByLevel
> {
  readonly decoding: Decoding;
  private readonly decoders = new Map<string, Level>();

  constructor(options: DecoderOptions, shapes: ByLevel<LevelShape>, finestDepth?: number) {
    super();
    const { inChannels, corrCfg, flowDiv } = options;
    const levels = levelsToDecode('in_channels', keysOf(inChannels), shapes, finestDepth);
    for (const level of levels) {
      const isFinest = level === levels.at(-1);
      this.decoders.set(level, new Level(level, shapes[level].channels, isFinest, options));
    }

    const { reduction } = shapes[levels[0]];
    this.decoding = { levels, flowDiv, reduction, multiple: reduction * corrCfg[levels[0]].stride };
  }

  protected forward(frames: Frames, first: ByLevel, second: ByLevel): ByLevel {
    const flows: Record<string, Tensor4D> = {};
    let guess: Tensor4D | undefined;

    for (const [level, decoder] of this.decoders) {
      flows[level] = decoder.call(frames, [first[level], second[level]], guess);
      guess = decoder.upflowLayer?.call(flows[level]);
    }
    return flows;
  }
}
