import { chain, constant, type Layer, Module, parameter } from '@limpid/core/nn';
import {
  add,
  concat,
  leakyRelu,
  reshape,
  type Tensor2D,
  type Tensor4D,
  toChannelsLast,
  type Variable,
} from '@limpid/ops';

import type { Generator } from '../generator.js';
import { EqualisedConv, EqualisedLinear, LEAK, RECTIFIER_GAIN } from '../layers/equalised.js';
import { growImages } from '../layers/growing.js';
import { checkNoise, labelVectorsOf, type SoftConditions } from '../layers/inputs.js';
import { pixelNorm } from '../layers/pixel-norm.js';
import { DoublingConv } from '../layers/resampling-convs.js';
import { FIRST_SIZE, sizesUpTo } from '../layers/resolutions.js';
import { generatorOptions, type PGGANGeneratorOptions, widthAt } from './options.js';

export const COLOURS = 3;

/** The generator of "Progressive Growing of GANs" (Karras et al., 2018). */
export class PGGANGenerator
  extends Module<[noise: Tensor2D, conditions?: SoftConditions]>
  implements Generator
{
  readonly noiseSize: number;
  readonly numClasses: number;
  readonly channelOrder = 'BGR';
  /** The side of the images, when it is fully grown. */
  readonly outScale: number;

  private readonly firstLinear: EqualisedLinear;
  private readonly firstBias: Variable;
  /** One convolution for the first stage, and two for each of the others. */
  private readonly stages: readonly Layer[][];
  private readonly toRgbs: readonly EqualisedConv[];

  constructor(given: PGGANGeneratorOptions) {
    super();
    const options = generatorOptions.parse(given);
    const widths = sizesUpTo(options.outScale).map((size) => widthAt(size, options));

    this.noiseSize = options.noiseSize ?? Math.min(options.baseChannels, options.maxChannels);
    this.numClasses = options.labelSize;
    this.outScale = options.outScale;

    // The paper counts this layer as a 4×4 convolution, with 16 times the fan-in.
    this.firstLinear = new EqualisedLinear(
      this.noiseSize + this.numClasses,
      widths[0] * FIRST_SIZE ** 2,
      { weightGain: RECTIFIER_GAIN / FIRST_SIZE, bias: false },
    );
    this.firstBias = parameter([1, widths[0], 1, 1], constant(0));

    const isFused = options.fusedUpconv;
    this.stages = widths.map((width, stage) => [
      ...(stage > 0 ? [new DoublingConv(widths[stage - 1], width, { isFused })] : []),
      new EqualisedConv(width, width, 3, { activates: true }),
    ]);
    this.toRgbs = widths.map((width) => new EqualisedConv(width, COLOURS, 1, { weightGain: 1 }));
  }

  protected forward(noise: Tensor2D, conditions: SoftConditions = {}): Tensor4D {
    checkNoise(noise, this.noiseSize);
    const [batch] = noise.shape;
    const labels = labelVectorsOf(conditions, batch, this.numClasses);

    const values = this.firstLinear.call(pixelNorm(labels ? concat([noise, labels]) : noise));
    const maps = add(reshape(values, [batch, -1, FIRST_SIZE, FIRST_SIZE]), this.firstBias);
    const start = pixelNorm(leakyRelu(toChannelsLast(maps), LEAK));

    const runStage = (stage: number, x: Tensor4D): Tensor4D =>
      chain(
        x,
        this.stages[stage].flatMap((conv) => [conv, pixelNorm<Tensor4D>]),
      );
    const network = { fullSize: this.outScale, runStage, toRgbs: this.toRgbs };
    return growImages(start, conditions.growth, network);
  }

  protected override fields(): [string, unknown][] {
    return [
      ['noise2feat.bias', this.firstBias],
      ['noise2feat', this.firstLinear],
      ['torgb_layers', this.toRgbs],
      ['conv_blocks', this.stages.flat()],
    ];
  }
}
