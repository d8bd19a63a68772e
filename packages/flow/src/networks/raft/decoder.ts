import { chain, Conv2d, Module } from '@limpid/core/nn';
import { add, concat, detach, mul, type Tensor4D, tidy } from '@limpid/ops';

import { ConvModule } from '../parts/conv-module.js';
import { ConvGru, type PrimedGru } from './conv-gru.js';
import { correlationPyramid, type CorrelationPyramid, lookUp } from './correlation-pyramid.js';
import { Aggregator, Attention, type AttentionMap } from './global-motion.js';
import { type DecoderSettings, MOTION_WIDTHS, motionChannelsOf } from './options.js';
import { MASK_CHANNELS, upsampleBilinear, upsampleConvex } from './upsampling.js';

/** The authors scale the mask's logits to balance its gradient against the flow's. */
const MASK_GAIN = 0.25;

/** What is computed once for a pair of frames, and read by every iteration. */
export interface Scene {
  readonly pyramid: CorrelationPyramid;
  readonly gru: PrimedGru;
  readonly attention: AttentionMap | undefined;
}

/** What each iteration improves. The flow is at an eighth of the size, in its own pixels. */
export interface Guess {
  readonly hidden: Tensor4D;
  readonly flow: Tensor4D;
}

/** One refinement of the flow. With attention it is GMA's decoder. */
export class RaftDecoder extends Module<[scene: Scene, guess: Guess], Guess> {
  private readonly encoder: MotionEncoder;
  private readonly gru: ConvGru;
  private readonly flowPred: Head;
  private readonly maskPred: Head | undefined;
  private readonly attn: Attention | undefined;
  private readonly aggregator: Aggregator | undefined;
  private readonly settings: DecoderSettings;

  constructor(settings: DecoderSettings, hidden: number, context: number) {
    super();
    const { netType, gruType, featChannels } = settings;
    const motion = motionChannelsOf(netType);
    const isGma = settings.type === 'GMADecoder';

    this.encoder = new MotionEncoder(settings);
    this.gru = new ConvGru({ hidden, context, motion: isGma ? 2 * motion : motion }, gruType);
    this.flowPred = new Head(hidden, featChannels, 2, 3);
    if (netType === 'Basic') {
      this.maskPred = new Head(hidden, featChannels, MASK_CHANNELS, 1);
    }
    if (isGma) {
      this.attn = new Attention(context, settings);
      this.aggregator = new Aggregator(motion, settings.heads);
    }
    this.settings = settings;
  }

  survey(first: Tensor4D, second: Tensor4D, context: Tensor4D): Scene {
    return {
      pyramid: correlationPyramid(first, second, this.settings.numLevels),
      gru: this.gru.prime(context),
      attention: this.attn?.call(context),
    };
  }

  /** The flow of a guess at the size of the frames. */
  upsample({ hidden, flow }: Guess): Tensor4D {
    return tidy(() =>
      this.maskPred
        ? upsampleConvex(flow, mul(this.maskPred.call(hidden), MASK_GAIN))
        : upsampleBilinear(flow),
    );
  }

  protected forward({ pyramid, gru, attention }: Scene, guess: Guess): Guess {
    // Each iteration learns to correct the flow that it is given, not to steer the ones before.
    const flow = detach(guess.flow);
    const local = this.encoder.call(lookUp(pyramid, flow, this.settings.radius), flow);
    const global = attention && this.aggregator?.call(attention, local);

    const hidden = this.gru.call(gru, guess.hidden, global ? concat([local, global]) : local);
    return { hidden, flow: add(flow, this.flowPred.call(hidden)) };
  }
}

class MotionEncoder extends Module<[correlation: Tensor4D, flow: Tensor4D]> {
  private readonly corrNet: ConvModule[];
  private readonly flowNet: ConvModule[];
  private readonly outNet: [ConvModule];

  constructor({ netType, numLevels, radius, actCfg, normCfg }: DecoderSettings) {
    super();
    const { correlation, flow, output } = MOTION_WIDTHS[netType];
    const style = { actCfg, normCfg };
    const layers = (inputs: number, widths: readonly number[], firstKernel: number): ConvModule[] =>
      widths.map((width, index) =>
        index === 0
          ? new ConvModule(inputs, width, firstKernel, style)
          : new ConvModule(widths[index - 1], width, 3, style),
      );

    this.corrNet = layers(numLevels * (2 * radius + 1) ** 2, correlation, 1);
    this.flowNet = layers(2, flow, 7);
    this.outNet = [new ConvModule(correlation[correlation.length - 1] + flow[1], output, 3, style)];
  }

  protected forward(correlation: Tensor4D, flow: Tensor4D): Tensor4D {
    const features = [chain(correlation, this.corrNet), chain(flow, this.flowNet)];
    return concat([this.outNet[0].call(features), flow]);
  }
}

class Head extends Module {
  private readonly layers: ConvModule[];
  private readonly predictLayer: Conv2d;

  constructor(inputs: number, width: number, outputs: number, kernel: number) {
    super();
    this.layers = [new ConvModule(inputs, width, 3, { actCfg: { type: 'ReLU' } })];
    this.predictLayer = new Conv2d(width, outputs, kernel);
  }

  protected forward(hidden: Tensor4D): Tensor4D {
    return chain(hidden, [...this.layers, this.predictLayer]);
  }
}
