import { Module, Sequential } from '@limpid/core/nn';
import { reshape, type Tensor2D, type Tensor4D } from '@limpid/ops';
import type { z } from 'zod';

import type { Conditions } from '../generator.js';
import { Blur } from '../layers/blur.js';
import { EqualisedConv, EqualisedLinear } from '../layers/equalised.js';
import { shrinkImages } from '../layers/growing.js';
import { labelVectorsOf } from '../layers/inputs.js';
import { widthWithDeviation, withMinibatchDeviation } from '../layers/minibatch-deviation.js';
import { HalvingConv } from '../layers/resampling-convs.js';
import { FIRST_SIZE, sizesUpTo } from '../layers/resolutions.js';
import { checkWidths, widthAt } from '../style/options.js';
import { COLOURS, discriminatorOptions, type StyleGAN1DiscriminatorOptions } from './options.js';

const ACTIVATED = { activates: true };

/** StyleGAN's discriminator (Karras et al., 2019), which grows with its generator. */
export class StyleGAN1Discriminator extends Module<
  [images: Tensor4D, conditions?: Conditions],
  Tensor2D
> {
  private readonly options: z.output<typeof discriminatorOptions>;
  /** Both from 4 pixels up. */
  private readonly stages: readonly Sequential[];
  private readonly fromRgbs: readonly EqualisedConv[];
  private readonly finalLinear: EqualisedLinear;

  constructor(given: StyleGAN1DiscriminatorOptions) {
    super();
    const options = discriminatorOptions.parse(given);
    checkWidths(options.inSize, options);
    const { blurKernel, mbstdCfg } = options;
    const widths = sizesUpTo(options.inSize).map((size) => widthAt(size, options));
    const [last] = widths;

    const halving = (inputs: number, outputs: number): Sequential =>
      new Sequential([
        new EqualisedConv(inputs, outputs, 3, ACTIVATED),
        new Blur(blurKernel, { padding: blurKernel.length - 1 }),
        new HalvingConv(outputs, outputs),
      ]);

    this.options = options;
    this.stages = [
      new Sequential([
        new EqualisedConv(widthWithDeviation(last, mbstdCfg), last, 3, ACTIVATED),
        new EqualisedConv(last, last, FIRST_SIZE, { padding: 0 }),
      ]),
      ...widths.slice(1).map((width, below) => halving(width, widths[below])),
    ];
    // MMagic does not pad the one for 4 pixels, and so fails wherever that one is used.
    this.fromRgbs = widths.map((width) => new EqualisedConv(COLOURS, width, 3, ACTIVATED));
    this.finalLinear = new EqualisedLinear(last, 1);
  }

  protected forward(images: Tensor4D, conditions: Conditions = {}): Tensor2D {
    const { inSize, mbstdCfg } = this.options;
    const [batch] = images.shape;
    labelVectorsOf(conditions, batch, 0);

    const features = shrinkImages(images, conditions.growth, {
      fullSize: inSize,
      channels: COLOURS,
      halve: (stage, x) => this.stages[stage].call(x),
      fromRgbs: this.fromRgbs,
    });
    const pixel = this.stages[0].call(withMinibatchDeviation(features, mbstdCfg));
    return this.finalLinear.call(reshape(pixel, [batch, -1]));
  }

  protected override fields(): [string, unknown][] {
    return [
      ['convs', this.stages.toReversed()],
      ['from_rgb', this.fromRgbs.toReversed()],
      ['final_linear.0', this.finalLinear],
    ];
  }
}
