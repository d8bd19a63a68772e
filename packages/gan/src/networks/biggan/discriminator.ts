import { chain, type Layer, Module } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { add, avgPool2d, leakyRelu, mul, sum, type Tensor2D, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import { slopeOf } from '../blocks/conv-block.js';
import type { Conditions } from '../generator.js';
import { joinsUp, layout, LAYOUT_RULE, sharedOptions, weightStyleOf } from './options.js';
import { SelfAttentionBlock } from './self-attention.js';
import { checkedLabels, Embedding, SpectralConv, SpectralLinear } from './spectral-layers.js';

interface Preset {
  /** Of each block's output, over `base_channels`. */
  readonly widths: readonly number[];
  /** How many blocks, from the first, halve the image. */
  readonly halvings: number;
  readonly attentionAfter?: number;
}

const PRESETS: Readonly<Partial<Record<number, Preset>>> = {
  32: { widths: [4, 4, 4, 4], halvings: 2 },
  64: { widths: [1, 2, 4, 8, 16], halvings: 4 },
  128: { widths: [1, 2, 4, 8, 16, 16], halvings: 5, attentionAfter: 0 },
  256: { widths: [1, 2, 4, 8, 8, 16, 16], halvings: 6, attentionAfter: 1 },
  512: { widths: [1, 1, 2, 4, 8, 8, 16, 16], halvings: 7, attentionAfter: 3 },
};

const archConfig = layout.extend({ downsample: z.array(z.boolean()) }).refine(joinsUp, LAYOUT_RULE);

const options = sharedOptions.extend({
  inputScale: z.int().positive(),
  inChannels: z.int().positive().default(3),
  outChannels: z.int().positive().default(1),
  blocksCfg: z.strictObject({ type: z.literal('BigGANDiscResBlock') }).optional(),
  archCfg: archConfig.optional(),
});

type Options = z.output<typeof options>;

interface BlockShape {
  readonly inputs: number;
  readonly outputs: number;
  readonly halves: boolean;
  /** The first block takes the image, which it must not rectify. */
  readonly isFirst: boolean;
}

class DiscriminatorBlock extends Module {
  private readonly shortcut: SpectralConv | undefined;
  private readonly conv1: SpectralConv;
  private readonly conv2: SpectralConv;
  private readonly shape: BlockShape;
  private readonly activation: Options['actCfg'];

  constructor(shape: BlockShape, given: Options) {
    super();
    const { inputs, outputs, halves } = shape;
    const weights = weightStyleOf(given);
    if (halves || inputs !== outputs) {
      this.shortcut = new SpectralConv(inputs, outputs, 1, weights);
    }
    this.conv1 = new SpectralConv(inputs, outputs, 3, weights);
    this.conv2 = new SpectralConv(outputs, outputs, 3, weights);
    this.shape = shape;
    this.activation = given.actCfg;
  }

  protected forward(x: Tensor4D): Tensor4D {
    const slope = slopeOf(this.activation);
    const halve = (y: Tensor4D): Tensor4D => (this.shape.halves ? avgPool2d(y, 2) : y);
    const rectified = this.shape.isFirst ? x : leakyRelu(x, slope);
    const residual = halve(this.conv2.call(this.conv1.call(rectified, slope)));

    // Upstream, a ReLU that works in place also reaches the shortcut, and weights were trained so.
    const passed = halve(this.activation.inplace ? rectified : x);
    return add(residual, this.shortcut?.call(passed) ?? passed);
  }
}

/** It adds to its score how well the features agree with the class (Miyato and Koyama, 2018). */
export class BigGANDiscriminator extends Module<[Tensor4D, Conditions?], Tensor2D> {
  readonly numClasses: number;
  private readonly convBlocks: Layer[];
  private readonly decision: SpectralLinear;
  private readonly projY: Embedding | undefined;
  private readonly slope: number;

  constructor(given: z.input<typeof options>) {
    super();
    const parsed = options.parse(given);
    const { inChannels, outChannels, downsample, attention } = layoutOf(parsed);
    const weights = weightStyleOf(parsed);
    const features = outChannels.at(-1)!;

    this.numClasses = parsed.numClasses;
    this.convBlocks = outChannels.flatMap((outputs, index) => {
      const halves = downsample[index] ?? false;
      const shape = { inputs: inChannels[index], outputs, halves, isFirst: index === 0 };
      return [
        new DiscriminatorBlock(shape, parsed),
        ...(attention[index] ? [new SelfAttentionBlock(outputs, weights)] : []),
      ];
    });
    this.decision = new SpectralLinear(features, parsed.outChannels, weights);
    if (this.numClasses > 0) {
      this.projY = new Embedding(this.numClasses, features, weights);
    }
    this.slope = slopeOf(parsed.actCfg);
  }

  protected forward(images: Tensor4D, { labels }: Conditions = {}): Tensor2D {
    const features = sum(leakyRelu(chain(images, this.convBlocks), this.slope), [1, 2]) as Tensor2D;
    const scores = this.decision.call(features);
    if (!this.projY) {
      return scores;
    }
    const classVectors = this.projY.call(checkedLabels(labels, images.shape[0], this.numClasses));
    return add(scores, sum(mul(classVectors, features), 1, { keepDims: true }));
  }
}

function layoutOf(given: Options): z.output<typeof archConfig> {
  if (given.archCfg) {
    return given.archCfg;
  }
  const preset = PRESETS[given.inputScale];
  if (!preset) {
    throw new LimpidError(
      `input_scale must be ${Object.keys(PRESETS).join(', ')}, not ${given.inputScale}. Other sizes need an arch_cfg.`,
    );
  }
  const outChannels = preset.widths.map((factor) => factor * given.baseChannels);
  return {
    inChannels: [given.inChannels, ...outChannels.slice(0, -1)],
    outChannels,
    downsample: outChannels.map((_, index) => index < preset.halvings),
    attention: outChannels.map((_, index) => index === preset.attentionAfter),
  };
}

export const bigGanDiscriminator = defineComponent({
  kind: 'network',
  scope: 'mmagic',
  name: 'BigGANDiscriminator',
  options,
  create: (given) => new BigGANDiscriminator(given),
});
