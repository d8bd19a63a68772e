import { chain, Module } from '@limpid/core/nn';
import { LimpidError } from '@limpid/fileio/base';
import {
  avgPool2d,
  narrow,
  reshape,
  type Tensor2D,
  type Tensor4D,
  tidy,
  toChannelsFirst,
} from '@limpid/ops';
import type { z } from 'zod';

import type { Conditions } from '../generator.js';
import { EqualisedConv, EqualisedLinear, RECTIFIER_GAIN } from '../layers/equalised.js';
import { shrinkImages } from '../layers/growing.js';
import { widthWithDeviation, withMinibatchDeviation } from '../layers/minibatch-deviation.js';
import { HalvingConv } from '../layers/resampling-convs.js';
import { FIRST_SIZE, sizesUpTo } from '../layers/resolutions.js';
import { discriminatorOptions, type PGGANDiscriminatorOptions, widthAt } from './options.js';

const ACTIVATED = { activates: true };

/** PGGAN's discriminator. With `labelSize` it is not told the classes, but guesses them. */
export class PGGANDiscriminator extends Module<
  [images: Tensor4D, conditions?: Conditions],
  Tensor2D
> {
  private readonly options: z.output<typeof discriminatorOptions>;
  /** MMagic saves a convolution for the first stage, and never runs it. */
  private readonly stages: readonly EqualisedConv[][];
  private readonly fromRgbs: readonly EqualisedConv[];
  private readonly head: readonly EqualisedLinear[];

  constructor(given: PGGANDiscriminatorOptions) {
    super();
    const options = discriminatorOptions.parse(given);
    const { inChannels, labelSize, mbstdCfg, fusedConvdown } = options;
    const widths = sizesUpTo(options.inScale).map((size) => widthAt(size, options));

    const halving = (inputs: number, outputs: number): EqualisedConv =>
      fusedConvdown
        ? new HalvingConv(inputs, outputs)
        : new EqualisedConv(inputs, outputs, 3, ACTIVATED);
    this.options = options;
    this.stages = widths.map((width, stage) => [
      new EqualisedConv(width, width, 3, ACTIVATED),
      ...(stage > 0 ? [halving(width, widths[stage - 1])] : []),
    ]);
    this.fromRgbs = widths.map((width) => new EqualisedConv(inChannels, width, 1, ACTIVATED));

    const features = widthWithDeviation(widths[0], mbstdCfg) * FIRST_SIZE ** 2;
    const hidden = widthAt(FIRST_SIZE / 2, options);
    const weightKey = 'weight_orig';
    this.head = [
      new EqualisedLinear(features, hidden, {
        weightKey,
        weightGain: RECTIFIER_GAIN,
        activationGain: 1,
      }),
      new EqualisedLinear(hidden, 1 + labelSize, { weightKey }),
    ];
  }

  /** The scores that `call` gives, and the logits of [batch, labelSize]. */
  classify(images: Tensor4D, conditions: Conditions = {}): { scores: Tensor2D; logits: Tensor2D } {
    const { labelSize } = this.options;
    if (labelSize === 0) {
      throw new LimpidError('this discriminator has no classes. Give it a label_size.');
    }
    return tidy(() => {
      const outputs = this.outputsOf(images, conditions);
      return { scores: narrow(outputs, 1, 0, 1), logits: narrow(outputs, 1, 1, labelSize) };
    });
  }

  protected forward(images: Tensor4D, conditions: Conditions = {}): Tensor2D {
    return narrow(this.outputsOf(images, conditions), 1, 0, 1);
  }

  protected override fields(): [string, unknown][] {
    return [
      ['conv_blocks', this.stages.flat()],
      ['fromrgb_layers', this.fromRgbs],
      ['decision.linear0', this.head[0]],
      ['decision.linear1', this.head[1]],
    ];
  }

  private outputsOf(images: Tensor4D, { growth }: Conditions): Tensor2D {
    const { inScale, inChannels, mbstdCfg, fusedConvdown } = this.options;
    const pooling = fusedConvdown ? [] : [(x: Tensor4D) => avgPool2d(x, 2)];

    const features = shrinkImages(images, growth, {
      fullSize: inScale,
      channels: inChannels,
      halve: (stage, x) => chain(x, [...this.stages[stage], ...pooling]),
      fromRgbs: this.fromRgbs,
    });
    const maps = toChannelsFirst(withMinibatchDeviation(features, mbstdCfg));
    return this.head.reduce((x, layer) => layer.call(x), reshape(maps, [images.shape[0], -1]));
  }
}
