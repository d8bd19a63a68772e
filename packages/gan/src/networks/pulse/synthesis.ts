import { chain, constant, type Layer, Module, parameter } from '@limpid/core/nn';
import { LimpidError } from '@limpid/fileio/base';
import {
  add,
  formatShape,
  isSameShape,
  type Tensor,
  type Tensor3D,
  type Tensor4D,
  toChannelsLast,
  type Variable,
} from '@limpid/ops';
import { z } from 'zod';

import { FIRST_SIZE, imageSize, sizesUpTo } from '../layers/resolutions.js';
import { rowOf } from '../style/latent-rows.js';
import { EnlargingConv, Epilogue, PlainConv } from './layers.js';

/** From this size up, the original enlarges with a transposed convolution. */
const FUSED_SIZE = 128;

export const synthesisOptions = z.strictObject({
  dlatentSize: z.int().positive().default(512),
  numChannels: z.int().positive().default(3),
  resolution: imageSize.default(1024),
  fmapBase: z.number().positive().default(8192),
  fmapDecay: z.number().default(1),
  fmapMax: z.int().positive().default(512),
});

export type PulseSynthesisOptions = z.input<typeof synthesisOptions>;

/** The channels of each stage, from 4 pixels up. */
export function stageWidths(options: z.output<typeof synthesisOptions>): number[] {
  const { resolution, fmapBase, fmapDecay, fmapMax } = options;
  return sizesUpTo(resolution).map((size) =>
    Math.min(Math.floor(fmapBase / (size / 2) ** fmapDecay), fmapMax),
  );
}

/**
 * StyleGAN's synthesis network (Karras et al., 2019), as PULSE stores it (Menon et al., 2020).
 * Unlike MMagic's, it computes the function of the paper, and draws RGB.
 */
export class PulseSynthesis extends Module<[latents: Tensor3D, noise: readonly Tensor4D[]]> {
  readonly latentSize: number;
  readonly numLatents: number;
  readonly outScale: number;
  /** The side of each layer's noise map. */
  readonly noiseSides: readonly number[];

  private readonly constant: Variable;
  private readonly bias: Variable;
  /** Layer `i` is its convolution and then its epilogue. The first has the constant instead. */
  private readonly convs: (Layer | undefined)[] = [];
  private readonly epilogues: Epilogue[] = [];
  private readonly toRgb: PlainConv;

  constructor(given: PulseSynthesisOptions = {}) {
    super();
    const options = synthesisOptions.parse(given);
    const sizes = sizesUpTo(options.resolution);
    const widths = stageWidths(options);

    this.latentSize = options.dlatentSize;
    this.outScale = options.resolution;
    this.noiseSides = sizes.flatMap((size) => [size, size]);
    this.numLatents = this.noiseSides.length;

    this.constant = parameter([1, widths[0], FIRST_SIZE, FIRST_SIZE], constant(1));
    this.bias = parameter([widths[0]], constant(1));
    for (const [stage, width] of widths.entries()) {
      const isFused = sizes[stage] >= FUSED_SIZE;
      this.convs.push(
        stage === 0 ? undefined : new EnlargingConv(widths[stage - 1], width, { isFused }),
        new PlainConv(width, width),
      );
      this.epilogues.push(
        new Epilogue(width, this.latentSize),
        new Epilogue(width, this.latentSize),
      );
    }
    this.toRgb = new PlainConv(widths.at(-1)!, options.numChannels, 1, 1);
  }

  protected forward(latents: Tensor3D, noise: readonly Tensor4D[]): Tensor4D {
    const { numLatents, latentSize } = this;
    if (
      !isSameShape(latents.shape.slice(1), [numLatents, latentSize]) ||
      noise.length !== numLatents
    ) {
      throw new LimpidError(
        `the network takes latents of [batch, ${numLatents}, ${latentSize}] and ${numLatents} ` +
          `noise maps, not ${formatShape(latents.shape)} and ${noise.length}`,
      );
    }

    const layers = this.epilogues.flatMap((epilogue, layer) => [
      this.convs[layer] ?? ((x: Tensor4D) => add(x, this.bias)),
      (x: Tensor4D) => epilogue.call(x, rowOf(latents, layer), noise[layer]),
    ]);
    return chain(toChannelsLast(this.constant as Tensor as Tensor4D), [...layers, this.toRgb]);
  }

  protected override fields(): [string, unknown][] {
    const blocks = sizesUpTo(this.outScale).flatMap((size, stage): [string, unknown][] => {
      const block = `blocks.${size}x${size}`;
      return [
        [`${block}.conv0_up`, this.convs[2 * stage]],
        [`${block}.epi1`, this.epilogues[2 * stage]],
        [`${block}.${stage === 0 ? 'conv' : 'conv1'}`, this.convs[2 * stage + 1]],
        [`${block}.epi2`, this.epilogues[2 * stage + 1]],
      ];
    });
    return [
      ['torgb', this.toRgb],
      ['blocks.4x4.const', this.constant],
      ['blocks.4x4.bias', this.bias],
      ...blocks,
    ];
  }
}
