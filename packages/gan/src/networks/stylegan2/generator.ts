import { buffer, chain, normal, parameter } from '@limpid/core/nn';
import { LimpidError } from '@limpid/fileio/base';
import {
  dispose,
  flip,
  type Tensor,
  type Tensor2D,
  type Tensor3D,
  type Tensor4D,
  tidy,
  toChannelsLast,
  type Variable,
  zeros,
} from '@limpid/ops';
import type { z } from 'zod';

import type { ChannelOrder } from '../generator.js';
import { checkNoise, labelVectorsOf, type SoftConditions } from '../layers/inputs.js';
import { FIRST_SIZE, refuseGrowth, sizesUpTo, stageOf } from '../layers/resolutions.js';
import { rowOf } from '../style/latent-rows.js';
import { NoiseMaps } from '../style/layer-noise.js';
import { MappingNetwork } from '../style/mapping-network.js';
import { checkWidths, widthAt } from '../style/options.js';
import { StyleBasedGenerator, type SynthesisControls } from '../style/style-based-generator.js';
import { DEFAULT_BLUR, generatorOptions, type StyleGAN2GeneratorOptions } from './options.js';
import { StyledConv, ToRgb } from './synthesis-layers.js';

export type Project = 'mmagic' | 'basicsr';

export interface Variant {
  /** BasicSR's differs in its order of colours, its pixel norm, and the blur of its images. */
  project?: Project;
  /** False for a file without noise maps, as rosinality's first ones are. Seeded maps stand in. */
  hasNoiseMaps?: boolean;
}

/** The generator of "Analyzing and Improving the Image Quality of StyleGAN" (Karras et al., 2020). */
export class StyleGAN2Generator extends StyleBasedGenerator {
  readonly noiseSize: number;
  readonly numClasses: number;
  readonly channelOrder: ChannelOrder;
  readonly numLatents: number;
  readonly latentSize: number;
  readonly outScale: number;
  readonly noiseSides: readonly number[];

  private readonly options: z.output<typeof generatorOptions>;
  private readonly noiseMaps: NoiseMaps;
  private readonly wAvg: Variable | undefined;
  private readonly mapping: MappingNetwork;
  private readonly constant: Variable;
  /** One for the first stage, and two for each of the others. */
  private readonly convs: StyledConv[] = [];
  private readonly toRgbs: ToRgb[] = [];

  constructor(
    given: StyleGAN2GeneratorOptions,
    { project = 'mmagic', hasNoiseMaps = true }: Variant = {},
  ) {
    const options = generatorOptions.parse(given);
    checkWidths(options.outSize, options);
    super(options);
    const { outSize, styleChannels, outChannels, condSize, blurKernel } = options;
    const isMMagic = project === 'mmagic';

    this.options = options;
    this.noiseSize = options.noiseSize ?? styleChannels;
    this.numClasses = condSize;
    this.channelOrder = isMMagic ? 'BGR' : 'RGB';
    this.latentSize = styleChannels;
    this.outScale = outSize;
    this.noiseSides = sizesUpTo(outSize)
      .flatMap((size) => [size, size])
      .slice(1);
    this.numLatents = this.noiseSides.length + 1;

    this.noiseMaps = new NoiseMaps(this.noiseSides, hasNoiseMaps);
    if (condSize > 0 || options.updateMeanLatentWithEma) {
      this.wAvg = buffer(() => zeros([styleChannels]));
    }
    this.mapping = new MappingNetwork({
      noiseSize: this.noiseSize,
      classes: condSize,
      embeddingSize: options.condMappingChannels ?? styleChannels,
      latentSize: styleChannels,
      layers: options.numMlps,
      rate: options.lrMlp,
      normEps: isMMagic ? options.normEps : undefined,
    });

    const first = widthAt(FIRST_SIZE, options);
    this.constant = parameter([1, first, FIRST_SIZE, FIRST_SIZE], normal(0, 1));
    this.convs.push(new StyledConv(first, first, styleChannels));
    this.toRgbs.push(new ToRgb(first, outChannels, styleChannels));

    const imageBlur = isMMagic ? DEFAULT_BLUR : blurKernel;
    for (const size of sizesUpTo(outSize).slice(1)) {
      const width = widthAt(size, options);
      this.convs.push(
        new StyledConv(widthAt(size / 2, options), width, styleChannels, blurKernel),
        new StyledConv(width, width, styleChannels),
      );
      this.toRgbs.push(new ToRgb(width, outChannels, styleChannels, imageBlur));
    }
  }

  map(noise: Tensor2D, conditions: SoftConditions = {}): Tensor2D {
    checkNoise(noise, this.noiseSize);
    return tidy(() =>
      this.mapping.call(noise, labelVectorsOf(conditions, noise.shape[0], this.numClasses)),
    );
  }

  synthesize(latents: Tensor3D, controls: SynthesisControls = {}): Tensor4D {
    return tidy(() => {
      const { image } = this.climb(latents, this.outScale, controls);
      return this.options.bgr2rgb ? flip(image, [3]) : image;
    });
  }

  /** The features of the stage that works at `size` pixels. Later stages are not run. */
  features(latents: Tensor3D, size: number, controls: SynthesisControls = {}): Tensor4D {
    const sizes = sizesUpTo(this.outScale);
    if (!sizes.includes(size)) {
      throw new LimpidError(
        `the generator has features at ${sizes.join(', ')} pixels, not ${size}`,
      );
    }
    return tidy(() => this.climb(latents, size, controls).features);
  }

  protected override storedMean(): { latent: Variable; decay: number } | undefined {
    return this.wAvg && { latent: this.wAvg, decay: this.options.wAvgBeta };
  }

  protected override fields(): [string, unknown][] {
    return [
      ...this.noiseMaps.fields(),
      ['w_avg', this.wAvg],
      ...this.mapping.generatorFields(),
      ['constant_input.input', this.constant],
      ['conv1', this.convs[0]],
      ['to_rgb1', this.toRgbs[0]],
      ['convs', this.convs.slice(1)],
      ['to_rgbs', this.toRgbs.slice(1)],
    ];
  }

  private climb(
    latents: Tensor3D,
    size: number,
    { growth, layerNoise = this.options.fixedNoise ? 'stored' : 'random' }: SynthesisControls,
  ): { features: Tensor4D; image: Tensor4D } {
    refuseGrowth(growth, 'StyleGAN2');
    this.checkLatents(latents);
    const noiseOf = this.noiseMaps.choose(layerNoise, latents.shape[0]);
    const conv = (layer: number) => (x: Tensor4D) =>
      this.convs[layer].call(x, rowOf(latents, layer), noiseOf(layer));

    let features = conv(0)(toChannelsLast(this.constant as Tensor as Tensor4D));
    let image = this.toRgbs[0].call(features, rowOf(latents, 1));
    for (let stage = 1; stage <= stageOf(size); stage++) {
      const earlier = [features, image];
      features = chain(features, [conv(2 * stage - 1), conv(2 * stage)]);
      // The colours share their row with the next stage's first convolution.
      image = this.toRgbs[stage].call(features, rowOf(latents, 2 * stage + 1), image);
      dispose(earlier);
    }
    return { features, image };
  }
}
