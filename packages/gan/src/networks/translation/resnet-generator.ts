import { chain, Conv2d, ConvTranspose2d, Dropout, Module } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { add, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import { ConvBlock, type ConvBlockOptions, normConfig } from '../blocks/conv-block.js';
import type { Inference } from '../blocks/inference.js';
import { DROPOUT_RATE, type Geometry, TranslationGenerator } from './translation-generator.js';
import { initConfig, weightScheme } from './weight-scheme.js';

const RELU = 0;
const OUTER_KERNEL = 7;
/** How many times smaller than the image the features of the residual blocks are. */
const REDUCTION = 4;
/** The pixels that the two outer convolutions and the four strided ones see to each side. */
const REACH_WITHOUT_BLOCKS = 12;

export const options = z.strictObject({
  inChannels: z.int().positive(),
  outChannels: z.int().positive(),
  baseChannels: z.int().positive().default(64),
  normCfg: normConfig.default({ type: 'IN' }),
  useDropout: z.boolean().default(false),
  numBlocks: z.int().nonnegative().default(9),
  paddingMode: z.enum(['reflect', 'replicate', 'circular', 'zeros']).default('reflect'),
  initCfg: initConfig,
});

class ResidualBlock extends Module<[x: Tensor4D, inference?: Inference]> {
  private readonly first: ConvBlock;
  private readonly dropout: Dropout | undefined;
  private readonly second: ConvBlock;

  constructor(first: ConvBlock, second: ConvBlock, useDropout: boolean) {
    super();
    this.first = first;
    this.dropout = useDropout ? new Dropout(DROPOUT_RATE) : undefined;
    this.second = second;
  }

  protected forward(x: Tensor4D, inference?: Inference): Tensor4D {
    const features = this.first.call(x, inference);
    const thinned = this.dropout?.call(features, inference?.hasDropout) ?? features;
    return add(x, this.second.call(thinned, inference));
  }

  protected override fields(): [string, unknown][] {
    return [['block', [this.first, this.dropout, this.second].filter(Boolean)]];
  }
}

/** The generator of CycleGAN (Zhu et al., 2017): residual blocks at a quarter of the size. */
export class ResnetGenerator extends TranslationGenerator {
  readonly geometry: Geometry;
  private readonly model: (ConvBlock | ResidualBlock)[];

  static geometryOf({ inChannels, outChannels, numBlocks }: z.output<typeof options>): Geometry {
    return {
      inChannels,
      outChannels,
      sizeMultiple: REDUCTION,
      leastSide: 2 * REDUCTION,
      reach: REACH_WITHOUT_BLOCKS + 2 * REDUCTION * numBlocks,
    };
  }

  constructor(given: z.input<typeof options>) {
    super();
    const parsed = options.parse(given);
    const { inChannels, outChannels, baseChannels: width, numBlocks, paddingMode } = parsed;
    const { conv, ...scheme } = weightScheme(parsed.normCfg, parsed.initCfg);
    const mode = paddingMode === 'zeros' ? 'constant' : paddingMode;

    const rectified = (channels: number): ConvBlockOptions => ({
      norm: scheme.norm(channels),
      activation: RELU,
    });
    const padded = (from: number, to: number, kernel: number, after: ConvBlockOptions): ConvBlock =>
      new ConvBlock(
        new Conv2d(from, to, kernel, { ...conv, padding: 0, bias: conv.bias || !after.norm }),
        { ...after, border: { width: (kernel - 1) / 2, mode } },
      );
    const halving = (from: number): ConvBlock =>
      new ConvBlock(new Conv2d(from, 2 * from, 3, { ...conv, stride: 2 }), rectified(2 * from));
    const doubling = (to: number): ConvBlock =>
      new ConvBlock(
        new ConvTranspose2d(2 * to, to, 3, { ...conv, stride: 2, padding: 1, outputPadding: 1 }),
        rectified(to),
      );
    const residual = (channels: number): ResidualBlock =>
      new ResidualBlock(
        padded(channels, channels, 3, rectified(channels)),
        padded(channels, channels, 3, { norm: scheme.norm(channels) }),
        parsed.useDropout,
      );

    this.model = [
      padded(inChannels, width, OUTER_KERNEL, rectified(width)),
      halving(width),
      halving(2 * width),
      ...Array.from({ length: numBlocks }, () => residual(REDUCTION * width)),
      doubling(2 * width),
      doubling(width),
      padded(width, outChannels, OUTER_KERNEL, { activation: 'tanh' }),
    ];
    this.geometry = ResnetGenerator.geometryOf(parsed);
  }

  protected forward(x: Tensor4D, inference?: Inference): Tensor4D {
    return chain(
      x,
      this.model.map((block) => (y: Tensor4D) => block.call(y, inference)),
    );
  }
}

export const resnetGenerator = defineComponent({
  kind: 'network',
  scope: 'mmagic',
  name: 'ResnetGenerator',
  options,
  create: (given) => new ResnetGenerator(given),
});
