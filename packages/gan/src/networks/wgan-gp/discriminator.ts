import {
  chain,
  Conv2d,
  GroupNorm,
  Lambda,
  type Layer,
  Linear,
  Module,
  Norm,
  normal,
} from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import {
  addScaled,
  avgPool2d,
  groupNorm,
  permute,
  reshape,
  type Tensor2D,
  type Tensor4D,
} from '@limpid/ops';
import { z } from 'zod';

import {
  ConvBlock,
  LEAKY_SLOPE,
  type NamedNorm,
  namedNorm,
  rectifierConfig,
  slopeOf,
} from '../blocks/conv-block.js';
import type { Conditions } from '../generator.js';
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

const criticNorm = z.strictObject({ type: z.enum(['LN2d', 'GN', 'BN']) }).nullable();
type CriticNorm = z.output<typeof criticNorm>;

const options = z.strictObject({
  inChannel: z.literal(3),
  inScale: imageSide,
  convModuleCfg: convModuleConfig
    .extend({
      actCfg: rectifierConfig.default({ type: 'LeakyReLU', negativeSlope: LEAKY_SLOPE }),
      normCfg: criticNorm.default({ type: 'LN2d' }),
    })
    .refine(keepsSize, SIZE_RULE)
    .prefault({}),
  maxChannels,
});

/** Normalises a whole image, and has a scale and a shift for each value in it. */
class LayerNorm2d extends Norm {
  constructor(channels: number, side: number) {
    super([channels, side, side], {});
  }

  protected forward(x: Tensor4D): Tensor4D {
    const [gain, shift] = [this.weight!, this.bias!].map((each) => permute(each, [1, 2, 0]));
    return addScaled(shift, groupNorm(x, 1), gain) as Tensor4D;
  }
}

function normOf(config: CriticNorm, channels: number, side: number): NamedNorm | undefined {
  switch (config?.type) {
    case 'LN2d':
      return { key: 'LN2d', layer: new LayerNorm2d(channels, side) };
    case 'GN':
      return { key: 'GN', layer: new GroupNorm(1, channels) };
    case 'BN':
      return namedNorm({ type: 'BN' }, channels);
    case undefined:
      return undefined;
  }
}

class DecisionHead extends Module<[Tensor4D], Tensor2D> {
  private readonly conv: ConvBlock;
  private readonly linear: Linear;

  constructor(channels: number, norm: CriticNorm) {
    super();
    this.conv = new ConvBlock(
      new Conv2d(channels, channels, COARSEST_SIDE, {
        padding: 0,
        bias: norm?.type !== 'BN',
        initialiser: convInitialiser(LEAKY_SLOPE),
      }),
      { norm: normOf(norm, channels, 1), activation: LEAKY_SLOPE },
    );
    this.linear = new Linear(channels, 1, { initialiser: normal(0, 1) });
  }

  protected forward(x: Tensor4D): Tensor2D {
    return this.linear.call(reshape(this.conv.call(x), [x.shape[0], -1])) as Tensor2D;
  }
}

/** A critic whose norms see one image at a time, as the gradient penalty needs. */
export class WGANGPDiscriminator extends Module<[Tensor4D, Conditions?], Tensor2D> {
  private readonly fromRgb: ConvBlock;
  private readonly convBlocks: Layer[];
  private readonly decision: DecisionHead;

  constructor(given: z.input<typeof options>) {
    super();
    const { inChannel, inScale, convModuleCfg, maxChannels } = options.parse(given);
    const { kernelSize, bias, actCfg, normCfg } = convModuleCfg;
    const slope = slopeOf(actCfg);
    const width = (side: number): number => widthAt(side, maxChannels);
    const block = (side: number, outputs: number): ConvBlock =>
      new ConvBlock(
        new Conv2d(width(side), outputs, kernelSize, { bias, initialiser: convInitialiser(slope) }),
        { norm: normOf(normCfg, outputs, side), activation: slope },
      );

    this.fromRgb = new ConvBlock(
      new Conv2d(inChannel, width(inScale), 1, { initialiser: convInitialiser(LEAKY_SLOPE) }),
      { activation: LEAKY_SLOPE },
    );
    this.convBlocks = sidesUpTo(inScale)
      .reverse()
      .flatMap((side) => [
        block(side, width(side)),
        block(side, width(side / 2)),
        new Lambda((x) => avgPool2d(x, 2)),
      ]);
    this.decision = new DecisionHead(width(COARSEST_SIDE), normCfg);
  }

  protected forward(images: Tensor4D): Tensor2D {
    return this.decision.call(chain(images, [this.fromRgb, ...this.convBlocks]));
  }
}

export const wganGpDiscriminator = defineComponent({
  kind: 'network',
  scope: 'mmagic',
  name: 'WGANGPDiscriminator',
  options,
  create: (given) => new WGANGPDiscriminator(given),
});
