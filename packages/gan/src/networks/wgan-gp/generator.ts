import {
  BatchNorm2d,
  chain,
  constant,
  Conv2d,
  Lambda,
  type Layer,
  Linear,
  Module,
  normal,
  parameter,
} from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { add, relu, reshape, type Tensor2D, type Tensor4D, type Variable } from '@limpid/ops';
import { z } from 'zod';

import {
  ConvBlock,
  namedNorm,
  normConfig,
  rectifierConfig,
  slopeOf,
} from '../blocks/conv-block.js';
import { doubled, doublingConfig, toFeatureMap } from '../blocks/feature-map.js';
import type { Conditions, Generator } from '../generator.js';
import {
  COARSEST_SIDE,
  convInitialiser,
  convModuleConfig,
  imageSide,
  keepsSize,
  maxChannels,
  sidesUpTo,
  SIZE_RULE,
  widthAt,
} from './options.js';

export const options = z.strictObject({
  noiseSize: z.int().positive(),
  outScale: imageSide,
  convModuleCfg: convModuleConfig
    .extend({
      actCfg: rectifierConfig.default({ type: 'ReLU' }),
      normCfg: normConfig.nullable().default({ type: 'BN' }),
    })
    .refine(keepsSize, SIZE_RULE)
    .prefault({}),
  upsampleCfg: doublingConfig.optional(),
  maxChannels,
});

/** The first 4×4 features. Unlike in the blocks after it, the norm follows the activation. */
class NoiseToFeatures extends Module<[Tensor2D]> {
  private readonly bias: Variable;
  private readonly linear: Linear;
  private readonly norm: BatchNorm2d;

  constructor(noiseSize: number, channels: number) {
    super();
    this.bias = parameter([1, channels, 1, 1], constant(0));
    this.linear = new Linear(noiseSize, channels * COARSEST_SIDE ** 2, {
      bias: false,
      initialiser: normal(0, 1),
    });
    this.norm = new BatchNorm2d(channels);
  }

  protected forward(noise: Tensor2D): Tensor4D {
    const features = toFeatureMap(this.linear.call(noise), COARSEST_SIDE);
    return this.norm.call(relu(add(features, reshape(this.bias, [-1]))));
  }
}

/** The generator that Karras et al., 2018, trained with the WGAN-GP loss as their baseline. */
export class WGANGPGenerator extends Module<[Tensor2D, Conditions?]> implements Generator {
  readonly noiseSize: number;
  readonly numClasses = 0;
  readonly channelOrder = 'BGR';
  private readonly noise2feat: NoiseToFeatures;
  private readonly convBlocks: Layer[];
  private readonly toRgb: ConvBlock;

  constructor(given: z.input<typeof options>) {
    super();
    const { noiseSize, outScale, convModuleCfg, maxChannels } = options.parse(given);
    const { kernelSize, bias, actCfg, normCfg } = convModuleCfg;
    const slope = slopeOf(actCfg);
    const width = (side: number): number => widthAt(side, maxChannels);
    const block = (inputs: number, outputs: number): ConvBlock =>
      new ConvBlock(
        new Conv2d(inputs, outputs, kernelSize, { bias, initialiser: convInitialiser(slope) }),
        { norm: normCfg ? namedNorm(normCfg, outputs) : undefined, activation: slope },
      );

    this.noiseSize = noiseSize;
    this.noise2feat = new NoiseToFeatures(noiseSize, width(COARSEST_SIDE));
    this.convBlocks = [
      block(width(COARSEST_SIDE), width(COARSEST_SIDE)),
      ...sidesUpTo(outScale).flatMap((side) => [
        new Lambda(doubled),
        block(width(side / 2), width(side)),
        block(width(side), width(side)),
      ]),
    ];
    this.toRgb = new ConvBlock(
      new Conv2d(width(outScale), 3, 1, { initialiser: convInitialiser() }),
      { activation: 'tanh' },
    );
  }

  protected forward(noise: Tensor2D): Tensor4D {
    return chain(this.noise2feat.call(noise), [...this.convBlocks, this.toRgb]);
  }
}

export const wganGpGenerator = defineComponent({
  kind: 'network',
  scope: 'mmagic',
  name: 'WGANGPGenerator',
  options,
  create: (given) => new WGANGPGenerator(given),
});
