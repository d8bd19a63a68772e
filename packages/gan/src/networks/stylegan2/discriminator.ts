import { chain, constant, Module, normal, parameter, Sequential } from '@limpid/core/nn';
import {
  add,
  div,
  flip,
  mul,
  reshape,
  sum,
  type Tensor2D,
  type Tensor4D,
  toChannelsFirst,
  type Variable,
} from '@limpid/ops';
import type { z } from 'zod';

import { Blur } from '../layers/blur.js';
import {
  EqualisedLinear,
  LEAK,
  RECTIFIER_GAIN,
  scaledConv,
  type ScaledConvOptions,
} from '../layers/equalised.js';
import { labelVectorsOf, type SoftConditions } from '../layers/inputs.js';
import { widthWithDeviation, withMinibatchDeviation } from '../layers/minibatch-deviation.js';
import { checkImages, FIRST_SIZE, refuseGrowth, sizesUpTo } from '../layers/resolutions.js';
import { MappingNetwork } from '../style/mapping-network.js';
import { checkWidths, widthAt } from '../style/options.js';
import { discriminatorOptions, type StyleGAN2DiscriminatorOptions } from './options.js';

/** Keeps the variance of a sum of two branches. */
const BRANCH_GAIN = Math.SQRT1_2;
const LABEL_MAPPING_RATE = 0.01;

interface ConvLayerOptions {
  /** With the taps of a blur, the layer halves the size. */
  taps?: readonly number[];
  /** Whether a bias and a leaky ReLU follow. */
  activates?: boolean;
  gain?: number;
}

class ConvLayer extends Module {
  private readonly blur: Blur | undefined;
  private readonly weight: Variable;
  private readonly bias: Variable | undefined;
  private readonly options: ScaledConvOptions;

  constructor(inputs: number, outputs: number, kernel: number, given: ConvLayerOptions = {}) {
    super();
    const { taps, activates = true, gain = 1 } = given;
    // A 1×1 convolution would skip three pixels in four, so its blur does not make them.
    const [down, stride] = kernel === 1 ? [2, 1] : [1, 2];

    this.blur = taps && new Blur(taps, { padding: taps.length + kernel - 3, down });
    this.weight = parameter([outputs, inputs, kernel, kernel], normal(0, 1));
    this.bias = activates ? parameter([outputs], constant(0)) : undefined;
    this.options = {
      scale: 1 / Math.sqrt(inputs * kernel ** 2),
      ...(taps ? { stride } : { padding: Math.floor(kernel / 2) }),
      ...(activates ? { slope: LEAK, gain: gain * RECTIFIER_GAIN } : { gain }),
    };
  }

  protected forward(x: Tensor4D): Tensor4D {
    return scaledConv(this.blur?.call(x) ?? x, this.weight, { ...this.options, bias: this.bias });
  }

  protected override fields(): [string, unknown][] {
    const place = this.blur ? 1 : 0;
    return [
      ['0', this.blur],
      [`${place}.conv.weight_orig`, this.weight],
      [`${place + 1}.bias`, this.bias],
    ];
  }
}

class ResidualBlock extends Module {
  private readonly conv1: ConvLayer;
  private readonly conv2: ConvLayer;
  private readonly skip: ConvLayer;

  constructor(inputs: number, outputs: number, taps: readonly number[]) {
    super();
    this.conv1 = new ConvLayer(inputs, inputs, 3);
    this.conv2 = new ConvLayer(inputs, outputs, 3, { taps, gain: BRANCH_GAIN });
    this.skip = new ConvLayer(inputs, outputs, 1, { taps, gain: BRANCH_GAIN, activates: false });
  }

  protected forward(x: Tensor4D): Tensor4D {
    return add(chain(x, [this.conv1, this.conv2]), this.skip.call(x));
  }
}

/** StyleGAN2's residual discriminator. With classes, it projects on the mapped label. */
export class StyleGAN2Discriminator extends Module<
  [images: Tensor4D, conditions?: SoftConditions],
  Tensor2D
> {
  private readonly options: z.output<typeof discriminatorOptions>;
  private readonly mapping: MappingNetwork | undefined;
  private readonly convs: Sequential;
  private readonly finalConv: ConvLayer;
  private readonly finalLinear: readonly EqualisedLinear[];

  constructor(given: StyleGAN2DiscriminatorOptions) {
    super();
    const options = discriminatorOptions.parse(given);
    const { inSize, condSize, condMappingChannels, blurKernel, mbstdCfg } = options;
    checkWidths(inSize, options);
    const last = widthAt(FIRST_SIZE, options);
    const finalInputs = widthWithDeviation(last, mbstdCfg);

    this.options = options;
    if (condSize > 0) {
      this.mapping = new MappingNetwork({
        noiseSize: 0,
        classes: condSize,
        embeddingSize: condMappingChannels,
        latentSize: condMappingChannels,
        layers: options.condMappingLayers,
        rate: LABEL_MAPPING_RATE,
        weightKey: 'weight',
      });
    }

    const block = (size: number): ResidualBlock =>
      new ResidualBlock(widthAt(size, options), widthAt(size / 2, options), blurKernel);
    this.convs = new Sequential([
      new ConvLayer(options.imgChannels, widthAt(inSize, options), 1),
      ...sizesUpTo(inSize).slice(1).reverse().map(block),
    ]);
    this.finalConv = new ConvLayer(finalInputs, last, 3);
    this.finalLinear = [
      new EqualisedLinear(last * FIRST_SIZE ** 2, last, { activationGain: RECTIFIER_GAIN }),
      new EqualisedLinear(last, condSize > 0 ? condMappingChannels : 1),
    ];
  }

  protected forward(images: Tensor4D, conditions: SoftConditions = {}): Tensor2D {
    const { inSize, imgChannels, inputBgr2rgb, condSize, mbstdCfg } = this.options;
    const [batch] = images.shape;
    refuseGrowth(conditions.growth, 'StyleGAN2');
    checkImages(images, inSize, imgChannels);
    const labels = labelVectorsOf(conditions, batch, condSize);

    const features = chain(inputBgr2rgb ? flip(images, [3]) : images, [
      this.convs,
      (x) => withMinibatchDeviation(x, mbstdCfg),
      this.finalConv,
      toChannelsFirst,
    ]);
    const output = this.finalLinear.reduce(
      (x, layer) => layer.call(x),
      reshape(features, [batch, -1]),
    );
    if (!this.mapping) {
      return output;
    }

    const projection = sum(mul(output, this.mapping.call(undefined, labels)), 1);
    return div(reshape(projection, [batch, 1]), Math.sqrt(output.shape[1]));
  }
}
