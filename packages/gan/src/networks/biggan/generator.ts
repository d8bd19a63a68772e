import { chain, Module } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { concat, flip, split, type Tensor2D, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import { slopeOf } from '../blocks/conv-block.js';
import { doublingConfig, toFeatureMap } from '../blocks/feature-map.js';
import type { Conditions, Generator } from '../generator.js';
import { type BlockStyle, GeneratorBlock, type Guide, OutputLayer } from './generator-blocks.js';
import { joinsUp, layout, LAYOUT_RULE, sharedOptions, weightStyleOf } from './options.js';
import { SelfAttentionBlock } from './self-attention.js';
import { checkedLabels, Embedding, SpectralLinear } from './spectral-layers.js';

/** For each size of image, the widths from the first features on, over `base_channels`. */
export const WIDTHS: Readonly<Partial<Record<number, readonly number[]>>> = {
  32: [4, 4, 4, 4],
  64: [16, 16, 8, 4, 2],
  128: [16, 16, 8, 4, 2, 1],
  256: [16, 16, 8, 8, 4, 2, 1],
  512: [16, 16, 8, 8, 4, 2, 1, 1],
};
/** The block that reaches 64 pixels. */
export const BLOCK_BEFORE_ATTENTION = 3;

const archConfig = layout.extend({ upsample: z.array(z.boolean()) }).refine(joinsUp, LAYOUT_RULE);

export const options = sharedOptions
  .extend({
    outputScale: z.int().positive(),
    noiseSize: z.int().positive().default(120),
    outChannels: z.int().positive().default(3),
    inputScale: z.int().positive().default(4),
    withSharedEmbedding: z.boolean().default(true),
    sharedDim: z.int().positive().default(128),
    splitNoise: z.boolean().default(true),
    upsampleCfg: doublingConfig.optional(),
    // It joins the batch norms of several ranks. One process has nothing to join.
    autoSyncBn: z.boolean().optional(),
    blocksCfg: z.strictObject({ type: z.literal('BigGANGenResBlock') }).optional(),
    archCfg: archConfig.optional(),
    outNormCfg: z.strictObject({ type: z.literal('BN') }).optional(),
    rgb2bgr: z.boolean().default(false),
  })
  .refine(
    ({ numClasses, withSharedEmbedding }) => numClasses > 0 || !withSharedEmbedding,
    'with_shared_embedding needs num_classes above 0',
  )
  .refine(
    (given) => given.numClasses === 0 || given.withSharedEmbedding || !given.splitNoise,
    'split_noise needs with_shared_embedding, where there are classes',
  );

type Options = z.output<typeof options>;

/** A residual generator whose norms are steered by the class and the noise (Brock et al., 2019). */
export class BigGANGenerator extends Module<[Tensor2D, Conditions?]> implements Generator {
  readonly noiseSize: number;
  readonly numClasses: number;
  readonly channelOrder = 'BGR';
  private readonly noise2feat: SpectralLinear;
  private readonly sharedEmbedding: Embedding | undefined;
  private readonly convBlocks: (GeneratorBlock | SelfAttentionBlock)[];
  private readonly outputLayer: OutputLayer;
  private readonly options: Options;
  /** The noise is cut into this many pieces: one for the first features, and one for each block. */
  private readonly pieces: number;

  constructor(given: z.input<typeof options>) {
    super();
    this.options = options.parse(given);
    const { noiseSize, numClasses, splitNoise, inputScale, sharedDim } = this.options;
    const { inChannels, outChannels, upsample, attention } = layoutOf(this.options);

    this.pieces = splitNoise ? inChannels.length + 1 : 1;
    const pieceSize = Math.floor(noiseSize / this.pieces);
    if (pieceSize === 0) {
      throw new LimpidError(`split_noise needs a noise_size of at least ${this.pieces}.`);
    }
    this.noiseSize = pieceSize * this.pieces;
    this.numClasses = numClasses;

    const style = blockStyleOf(this.options, splitNoise ? pieceSize : 0);
    const { weights } = style;
    this.noise2feat = new SpectralLinear(pieceSize, inChannels[0] * inputScale ** 2, weights);
    if (this.options.withSharedEmbedding) {
      this.sharedEmbedding = new Embedding(numClasses, sharedDim, { ...weights, norm: 'none' });
    }
    this.convBlocks = outChannels.flatMap((outputs, index) => [
      new GeneratorBlock(inChannels[index], outputs, upsample[index] ?? false, style),
      ...(attention[index] ? [new SelfAttentionBlock(outputs, weights)] : []),
    ]);
    this.outputLayer = new OutputLayer(outChannels.at(-1)!, this.options.outChannels, style);
  }

  protected forward(noise: Tensor2D, conditions: Conditions = {}): Tensor4D {
    const { numClasses, inputScale, rgb2bgr } = this.options;
    const labels =
      numClasses > 0 ? checkedLabels(conditions.labels, noise.shape[0], numClasses) : undefined;
    const classVectors = labels && this.sharedEmbedding?.call(labels);
    const [first, ...pieces] = split(noise, this.pieces, 1);

    const nextGuide = (): Guide => {
      const parts = [classVectors, pieces.shift()].filter((part) => part !== undefined);
      return parts.length > 0 ? concat(parts) : labels;
    };
    const steps = this.convBlocks.map((block) =>
      block instanceof GeneratorBlock ? (x: Tensor4D) => block.call(x, nextGuide()) : block,
    );

    const features = toFeatureMap(this.noise2feat.call(first), inputScale);
    const images = chain(features, [...steps, this.outputLayer]);
    return rgb2bgr ? flip(images, 3) : images;
  }
}

export function layoutOf({
  archCfg,
  outputScale,
  baseChannels,
}: Options): z.output<typeof archConfig> {
  if (archCfg) {
    return archCfg;
  }
  const widths = WIDTHS[outputScale]?.map((factor) => factor * baseChannels);
  if (!widths) {
    throw new LimpidError(
      `output_scale must be ${Object.keys(WIDTHS).join(', ')}, not ${outputScale}. Other sizes need an arch_cfg.`,
    );
  }
  const outChannels = widths.slice(1);
  return {
    inChannels: widths.slice(0, -1),
    outChannels,
    upsample: outChannels.map(() => true),
    attention: outChannels.map((_, index) => index === BLOCK_BEFORE_ATTENTION),
  };
}

function blockStyleOf(given: Options, noiseShare: number): BlockStyle {
  const { numClasses, withSharedEmbedding, sharedDim } = given;
  const size = noiseShare + (withSharedEmbedding ? sharedDim : 0);
  const byClass = numClasses > 0 ? { classes: numClasses } : undefined;
  return {
    weights: weightStyleOf(given),
    slope: slopeOf(given.actCfg),
    guide: size > 0 ? { size } : byClass,
  };
}

export const bigGanGenerator = defineComponent({
  kind: 'network',
  scope: 'mmagic',
  name: 'BigGANGenerator',
  options,
  create: (given) => new BigGANGenerator(given),
});
