import { chain, Conv2d, ConvTranspose2d, Dropout, Module } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { concat, leakyRelu, relu, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import { ConvBlock, LEAKY_SLOPE, normConfig } from '../blocks/conv-block.js';
import type { Inference } from '../blocks/inference.js';
import { DROPOUT_RATE, type Geometry, TranslationGenerator } from './translation-generator.js';
import { initConfig, weightScheme } from './weight-scheme.js';

/** The width doubles on the way into each of the first levels, and then stays. */
const WIDENING_LEVELS = 4;
const KERNEL = 4;
const HALVING = { stride: 2, padding: 1 } as const;

export const options = z.strictObject({
  inChannels: z.int().positive(),
  outChannels: z.int().positive(),
  numDown: z
    .int()
    .min(WIDENING_LEVELS + 1)
    .max(12)
    .default(8),
  baseChannels: z.int().positive().default(64),
  normCfg: normConfig.default({ type: 'BN' }),
  useDropout: z.boolean().default(false),
  initCfg: initConfig,
});

type Options = z.output<typeof options>;

export function widthAt(depth: number, baseChannels: number): number {
  return baseChannels * 2 ** Math.min(depth, WIDENING_LEVELS - 1);
}

/** Halves its input, passes it through the levels below, and doubles it again. */
class Level extends Module<[x: Tensor4D, inference?: Inference]> {
  private readonly down: ConvBlock;
  private readonly below: Level | undefined;
  private readonly up: ConvBlock;
  private readonly dropout: Dropout | undefined;
  private readonly isOutermost: boolean;

  constructor(depth: number, given: Options) {
    super();
    const { conv, ...scheme } = weightScheme(given.normCfg, given.initCfg);
    const isOutermost = depth === 0;
    const isInnermost = depth === given.numDown - 1;
    const inner = widthAt(depth, given.baseChannels);
    const inputs = isOutermost ? given.inChannels : widthAt(depth - 1, given.baseChannels);
    const outputs = isOutermost ? given.outChannels : inputs;

    this.down = new ConvBlock(new Conv2d(inputs, inner, KERNEL, { ...HALVING, ...conv }), {
      norm: isOutermost || isInnermost ? undefined : scheme.norm(inner),
    });
    this.below = isInnermost ? undefined : new Level(depth + 1, given);
    this.up = new ConvBlock(
      new ConvTranspose2d(isInnermost ? inner : 2 * inner, outputs, KERNEL, {
        ...HALVING,
        ...conv,
        bias: isOutermost || conv.bias,
      }),
      isOutermost ? { activation: 'tanh' } : { norm: scheme.norm(outputs) },
    );
    if (given.useDropout && depth >= WIDENING_LEVELS && !isInnermost) {
      this.dropout = new Dropout(DROPOUT_RATE);
    }
    this.isOutermost = isOutermost;
  }

  protected forward(x: Tensor4D, inference?: Inference): Tensor4D {
    const { below, dropout } = this;
    return chain(x, [
      (y) => this.down.call(this.isOutermost ? y : leakyRelu(y, LEAKY_SLOPE), inference),
      (y) => (below ? concat([y, below.call(y, inference)]) : y),
      relu,
      (y) => this.up.call(y, inference),
      (y) => dropout?.call(y, inference?.hasDropout) ?? y,
    ]);
  }

  protected override fields(): [string, unknown][] {
    return [['model', [this.down, this.below, this.up, this.dropout].filter(Boolean)]];
  }
}

/** The U-Net of Pix2Pix (Isola et al., 2017). Its dropout is its only source of variety. */
export class UnetGenerator extends TranslationGenerator {
  readonly geometry: Geometry;
  private readonly model: Level;

  static geometryOf({ inChannels, outChannels, numDown }: Options): Geometry {
    const side = 2 ** numDown;
    return { inChannels, outChannels, sizeMultiple: side, leastSide: side, reach: 2 * side };
  }

  constructor(given: z.input<typeof options>) {
    super();
    const parsed = options.parse(given);
    this.geometry = UnetGenerator.geometryOf(parsed);
    this.model = new Level(0, parsed);
  }

  protected forward(x: Tensor4D, inference?: Inference): Tensor4D {
    return this.model.call(x, inference);
  }
}

export const unetGenerator = defineComponent({
  kind: 'network',
  scope: 'mmagic',
  name: 'UnetGenerator',
  options,
  create: (given) => new UnetGenerator(given),
});
