import { chain, constant, Module, normal, parameter } from '@limpid/core/nn';
import {
  addScaled,
  instanceNorm,
  leakyRelu,
  split,
  type Tensor,
  type Tensor2D,
  type Tensor3D,
  type Tensor4D,
  tidy,
  toChannelsLast,
  type Variable,
} from '@limpid/ops';

import { Blur } from '../layers/blur.js';
import {
  asPixels,
  EqualisedConv,
  EqualisedLinear,
  LEAK,
  RECTIFIER_GAIN,
} from '../layers/equalised.js';
import { growImages } from '../layers/growing.js';
import { checkNoise, labelVectorsOf, type SoftConditions } from '../layers/inputs.js';
import { PIXEL_NORM_EPSILON } from '../layers/pixel-norm.js';
import { DoublingConv } from '../layers/resampling-convs.js';
import { FIRST_SIZE, sizesUpTo } from '../layers/resolutions.js';
import { rowOf } from '../style/latent-rows.js';
import { NoiseMaps } from '../style/layer-noise.js';
import { MappingNetwork } from '../style/mapping-network.js';
import { checkWidths, widthAt } from '../style/options.js';
import { StyleBasedGenerator, type SynthesisControls } from '../style/style-based-generator.js';
import { COLOURS, generatorOptions, type StyleGAN1GeneratorOptions } from './options.js';

/** Noise, a leaky ReLU and adaptive instance normalisation. */
class Styling extends Module<[x: Tensor4D, latent: Tensor2D, noise?: Tensor4D]> {
  readonly noiseStrength: Variable;
  readonly affine: EqualisedLinear;

  constructor(width: number, latentSize: number) {
    super();
    this.noiseStrength = parameter([1], constant(0));
    this.affine = new EqualisedLinear(latentSize, 2 * width, {
      weightGain: RECTIFIER_GAIN,
      weightKey: 'weight_orig',
      bias: (output) => (output < width ? 1 : 0),
    });
  }

  protected forward(input: Tensor4D, latent: Tensor2D, noise?: Tensor4D): Tensor4D {
    const [scale, shift] = split(asPixels(this.affine.call(latent)), 2, 3);
    return chain(input, [
      (x) => (noise ? addScaled(x, noise, this.noiseStrength) : x),
      (x) => leakyRelu(x, LEAK),
      (x) => instanceNorm(x),
      (x) => addScaled(shift, x, scale),
    ]);
  }
}

type Style = (styling: Styling, half: number) => (x: Tensor4D) => Tensor4D;

class Stage extends Module<[x: Tensor4D, style: Style]> {
  private readonly doubling: [DoublingConv, Blur] | undefined;
  private readonly conv2: EqualisedConv;
  private readonly stylings: readonly Styling[];

  /** The first stage keeps the size of its input, and so has no taps. */
  constructor(inputs: number, width: number, latentSize: number, taps?: readonly number[]) {
    super();
    // The paper has no activation here, but MMagic's weights were trained with one.
    this.doubling = taps && [
      new DoublingConv(inputs, width, { isFused: false }),
      new Blur(taps, { padding: taps.length - 1 }),
    ];
    this.conv2 = new EqualisedConv(width, width, 3);
    this.stylings = [new Styling(width, latentSize), new Styling(width, latentSize)];
  }

  protected forward(x: Tensor4D, style: Style): Tensor4D {
    const [first, second] = this.stylings.map(style);
    return chain(x, [...(this.doubling ?? []), first, this.conv2, second]);
  }

  protected override fields(): [string, unknown][] {
    const [first, second] = this.stylings.map(({ noiseStrength, affine }, half) => [
      [`noise_injector${half + 1}.weight`, noiseStrength],
      [`adain${half + 1}.affine`, affine],
    ]) as [string, unknown][][];
    return [['conv1', this.doubling], ...first, ['conv2', this.conv2], ...second];
  }
}

/** The generator of "A Style-Based Generator Architecture for GANs" (Karras et al., 2019). */
export class StyleGAN1Generator extends StyleBasedGenerator {
  readonly noiseSize: number;
  readonly numClasses = 0;
  readonly channelOrder = 'BGR';
  readonly numLatents: number;
  readonly latentSize: number;
  readonly outScale: number;
  readonly noiseSides: readonly number[];

  private readonly noiseMaps: NoiseMaps;
  private readonly mapping: MappingNetwork;
  private readonly constant: Variable;
  private readonly stages: readonly Stage[];
  private readonly toRgbs: readonly EqualisedConv[];

  constructor(given: StyleGAN1GeneratorOptions) {
    const options = generatorOptions.parse(given);
    checkWidths(options.outSize, options);
    super(options);
    const { outSize, styleChannels, blurKernel } = options;
    const widths = sizesUpTo(outSize).map((size) => widthAt(size, options));

    this.noiseSize = styleChannels;
    this.latentSize = styleChannels;
    this.outScale = outSize;
    this.noiseSides = sizesUpTo(outSize).flatMap((size) => [size, size]);
    this.numLatents = this.noiseSides.length;

    this.noiseMaps = new NoiseMaps(this.noiseSides);
    this.mapping = new MappingNetwork({
      noiseSize: styleChannels,
      classes: 0,
      embeddingSize: 0,
      latentSize: styleChannels,
      layers: options.numMlps,
      rate: options.lrMlp,
      gain: 1,
      normEps: PIXEL_NORM_EPSILON,
    });
    this.constant = parameter([1, widths[0], FIRST_SIZE, FIRST_SIZE], normal(0, 1));
    this.stages = widths.map((width, stage) =>
      stage === 0
        ? new Stage(width, width, styleChannels)
        : new Stage(widths[stage - 1], width, styleChannels, blurKernel),
    );
    this.toRgbs = widths.map((width) => new EqualisedConv(width, COLOURS, 1));
  }

  map(noise: Tensor2D, conditions: SoftConditions = {}): Tensor2D {
    checkNoise(noise, this.noiseSize);
    return this.mapping.call(noise, labelVectorsOf(conditions, noise.shape[0], this.numClasses));
  }

  synthesize(
    latents: Tensor3D,
    { growth, layerNoise = 'random' }: SynthesisControls = {},
  ): Tensor4D {
    this.checkLatents(latents);
    const noiseOf = this.noiseMaps.choose(layerNoise, latents.shape[0]);
    const runStage = (stage: number, input: Tensor4D): Tensor4D =>
      this.stages[stage].call(input, (styling, half) => {
        const layer = 2 * stage + half;
        return (x) => styling.call(x, rowOf(latents, layer), noiseOf(layer));
      });

    return tidy(() => {
      const start = toChannelsLast(this.constant as Tensor as Tensor4D);
      return growImages(start, growth, { fullSize: this.outScale, runStage, toRgbs: this.toRgbs });
    });
  }

  protected override fields(): [string, unknown][] {
    return [
      ...this.noiseMaps.fields(),
      ...this.mapping.generatorFields(),
      ['convs.0.conv1.input', this.constant],
      ['convs', this.stages],
      ['to_rgbs', this.toRgbs],
    ];
  }
}
