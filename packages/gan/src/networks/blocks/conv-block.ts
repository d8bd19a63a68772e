import {
  BatchNorm2d,
  chain,
  Conv2d,
  type ConvTranspose2d,
  InstanceNorm2d,
  Module,
  type Norm,
} from '@limpid/core/nn';
import { leakyRelu, pad, type PaddingMode, tanh, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import type { Inference } from './inference.js';

/** The slope of the leaky ReLU that most GANs take from DCGAN. */
export const LEAKY_SLOPE = 0.2;

/** MMCV's `norm_cfg`: batch or instance normalisation. */
export const normConfig = z.strictObject({ type: z.enum(['BN', 'IN']) });
export type NormConfig = z.output<typeof normConfig>;

/** MMCV's `act_cfg` for a ReLU, plain or leaky. */
export const rectifierConfig = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('ReLU'), inplace: z.boolean().optional() }),
  z.strictObject({
    type: z.literal('LeakyReLU'),
    negativeSlope: z.number().default(0.01),
    inplace: z.boolean().optional(),
  }),
]);

export function slopeOf(config: z.output<typeof rectifierConfig>): number {
  return config.type === 'ReLU' ? 0 : config.negativeSlope;
}

export interface NamedNorm {
  /** MMCV keeps a norm under a short name for its type, such as `bn`. */
  readonly key: string;
  readonly layer: Norm;
}

export function namedNorm({ type }: NormConfig, channels: number): NamedNorm {
  return type === 'BN'
    ? { key: 'bn', layer: new BatchNorm2d(channels) }
    : { key: 'in', layer: new InstanceNorm2d(channels) };
}

export interface ConvBlockOptions {
  /** Pads the input, where the convolution's own zeros will not do. */
  readonly border?: { readonly width: number; readonly mode: PaddingMode } | undefined;
  readonly norm?: NamedNorm | undefined;
  /** A number is the slope of a leaky ReLU, and so 0 is a ReLU. */
  readonly activation?: number | 'tanh' | undefined;
}

/** A convolution, a norm and an activation, with the keys of MMCV's `ConvModule`. */
export class ConvBlock extends Module<[x: Tensor4D, inference?: Inference]> {
  private readonly conv: Conv2d | ConvTranspose2d;
  private readonly options: ConvBlockOptions;

  constructor(conv: Conv2d | ConvTranspose2d, options: ConvBlockOptions = {}) {
    super();
    this.conv = conv;
    this.options = options;
  }

  protected forward(x: Tensor4D, inference?: Inference): Tensor4D {
    const { conv } = this;
    const { border, norm, activation } = this.options;
    const padded = border ? pad(x, border.width, { mode: border.mode }) : x;
    if (conv instanceof Conv2d && !norm && typeof activation === 'number') {
      return conv.call(padded, activation);
    }

    return chain(padded, [
      conv,
      (y) => (norm ? (inference?.normalise(norm.layer, y) ?? norm.layer.call(y)) : y),
      (y) => activate(y, activation),
    ]);
  }

  protected override fields(): [string, unknown][] {
    const { norm } = this.options;
    return Object.entries({ conv: this.conv, ...(norm && { [norm.key]: norm.layer }) });
  }
}

function activate(x: Tensor4D, activation: ConvBlockOptions['activation']): Tensor4D {
  if (activation === undefined) {
    return x;
  }
  return activation === 'tanh' ? tanh(x) : leakyRelu(x, activation);
}
