import { hrnetOptions } from '@limpid/core/backbones';
import { z } from 'zod';

const count = z.int().positive();

/**
 * How a level of the decoder gives its features to the next.
 *
 * - `scrambled`: each level has twice the size of the last, and reads its features out of order.
 * - `pixelwise`: all levels have the same pixels, and each pixel keeps its own features.
 */
export const HAND_OVERS = ['scrambled', 'pixelwise'] as const;
export type HandOver = (typeof HAND_OVERS)[number];

/** The defaults are those of the released checkpoints. */
export const hinetOptions = z.strictObject({
  /** The side of the copy that the encoder sees. */
  baseSize: z.literal([32, 64, 128, 256, 512]).default(256),
  /** Of the encoder's first two blocks. They double every two blocks, up to `maxChannels`. */
  channels: count.default(64),
  maxChannels: count.default(512),
  /** With `null`, the encoder works alone. */
  hrnet: hrnetOptions
    .extend({
      ocrChannels: count.multipleOf(2).default(128),
      /** Multiplies the mask before the softmax that averages a region. At 1 the regions overlap. */
      regionScale: z.number().positive().default(1),
    })
    .nullable()
    .prefault({}),
  /** The width of the networks that predict the MLPs. */
  predictorChannels: count.default(512),
  /** The width of the MLPs. */
  mlpDim: count.default(32),
  /** The sines that describe a position, and the channels of the table. By default, `mlpDim`. */
  embeddingDim: count.optional(),
  /** The rank of a predicted weight. */
  factorizeDim: count.default(10),
  /** The layers of a content MLP on the full, half and quarter levels. */
  contentLayers: z.tuple([count, count, count]).default([2, 3, 4]),
  /** The layers of the appearance MLP before the one that gives colours. */
  appearanceLayers: count.default(3),
  /** The side of the learnt table of positions. */
  tableSize: count.default(256),
  lutDim: z.int().min(2).max(65).default(7),
  /** The width of the LUT head. Unless given, it is the number of values in the LUT. */
  lutHidden: count.optional(),
  /** The one that the weights are trained for. */
  handOver: z.enum(HAND_OVERS).default('scrambled'),
  /** Predicts changes to the colours and to the identity LUT, and starts by changing nothing. */
  residual: z.boolean().default(false),
  /** Also predicts the appearance from measurements of the foreground, the background and the edge. */
  statistics: z.boolean().default(false),
});

export type HINetOptions = z.input<typeof hinetOptions>;
export type HINetSettings = z.output<typeof hinetOptions>;

/** The channels of each block of the encoder, which halves its input until one pixel is left. */
export function encoderWidths({ baseSize, channels, maxChannels }: HINetSettings): number[] {
  return Array.from({ length: Math.log2(baseSize) - 1 }, (_, block) =>
    Math.min(channels * 2 ** (block >> 1), maxChannels),
  );
}

/** The released weights saw an aliased copy. Others get the steadier one, which a small base needs. */
export function overviewFilter({ handOver }: HINetSettings): 'area' | 'bilinear' {
  return handOver === 'pixelwise' ? 'area' : 'bilinear';
}
