import { chain, Conv2d, type Layer, Module } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import type { Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import { ConvBlock, LEAKY_SLOPE, normConfig } from '../blocks/conv-block.js';
import { initConfig, weightScheme } from './weight-scheme.js';

const KERNEL = 4;
const MOST_WIDENING = 8;
/** The last two layers each take a pixel off the side, and one must be left. */
const LEAST_INNER_SIDE = 3;

const options = z.strictObject({
  inChannels: z.int().positive(),
  baseChannels: z.int().positive().default(64),
  numConv: z.int().positive().default(3),
  normCfg: normConfig.default({ type: 'BN' }),
  initCfg: initConfig,
});

/** Scores overlapping patches, of 70 pixels by default, so it judges texture (Isola et al., 2017). */
export class PatchDiscriminator extends Module {
  private readonly model: Layer[];
  private readonly inChannels: number;
  private readonly leastSide: number;

  constructor(given: z.input<typeof options>) {
    super();
    const { inChannels, baseChannels, numConv, normCfg, initCfg } = options.parse(given);
    const { conv, ...scheme } = weightScheme(normCfg, initCfg);
    const widthAt = (layer: number): number => baseChannels * Math.min(2 ** layer, MOST_WIDENING);
    const withoutNorm = { ...conv, padding: 1, bias: true };

    const normalised = (layer: number): ConvBlock =>
      new ConvBlock(
        new Conv2d(widthAt(layer - 1), widthAt(layer), KERNEL, {
          ...conv,
          padding: 1,
          stride: layer < numConv ? 2 : 1,
        }),
        { norm: scheme.norm(widthAt(layer)), activation: LEAKY_SLOPE },
      );

    this.model = [
      new ConvBlock(new Conv2d(inChannels, baseChannels, KERNEL, { ...withoutNorm, stride: 2 }), {
        activation: LEAKY_SLOPE,
      }),
      ...Array.from({ length: numConv }, (_, before) => normalised(before + 1)),
      new Conv2d(widthAt(numConv), 1, KERNEL, withoutNorm),
    ];
    this.inChannels = inChannels;
    this.leastSide = LEAST_INNER_SIDE * 2 ** numConv;
  }

  protected forward(images: Tensor4D): Tensor4D {
    const [, height, width, channels] = images.shape;
    if (channels !== this.inChannels) {
      throw new LimpidError(
        `the discriminator has in_channels ${this.inChannels}, but is shown ${channels} channels.`,
      );
    }
    if (Math.min(height, width) < this.leastSide) {
      throw new LimpidError(
        `the discriminator needs sides of at least ${this.leastSide} pixels, not ${width}×${height}. Use larger images, or lower its num_conv.`,
      );
    }
    return chain(images, this.model);
  }
}

export const patchDiscriminator = defineComponent({
  kind: 'network',
  scope: 'mmagic',
  name: 'PatchDiscriminator',
  options,
  create: (given) => new PatchDiscriminator(given),
});
