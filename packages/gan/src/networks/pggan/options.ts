import { z } from 'zod';

import { deviationOptions } from '../layers/minibatch-deviation.js';
import { imageSize } from '../layers/resolutions.js';
import { classCount } from '../style/options.js';

const count = z.int().positive();
const usualLayers = z.null('must be left out: the layers are always those of the paper').optional();

const widths = {
  baseChannels: count.default(8192),
  channelDecay: z.number().nonnegative().default(1),
  maxChannels: count.default(512),
};

export const generatorOptions = z.strictObject({
  noiseSize: count.optional(),
  outScale: imageSize,
  labelSize: classCount,
  fusedUpconv: z.boolean().default(true),
  convModuleCfg: usualLayers,
  fusedUpconvCfg: usualLayers,
  upsampleCfg: usualLayers,
  ...widths,
});

export const discriminatorOptions = z.strictObject({
  inScale: imageSize,
  labelSize: classCount,
  inChannels: count.default(3),
  mbstdCfg: deviationOptions.nullable().prefault({}),
  fusedConvdown: z.boolean().default(true),
  convModuleCfg: usualLayers,
  fusedConvdownCfg: usualLayers,
  fromrgbLayerCfg: usualLayers,
  downsampleCfg: usualLayers,
  ...widths,
});

export type PGGANGeneratorOptions = z.input<typeof generatorOptions>;
export type PGGANDiscriminatorOptions = z.input<typeof discriminatorOptions>;

/** The channels at `size` pixels. The discriminator's head counts as 2 pixels. */
export function widthAt(size: number, options: z.output<z.ZodObject<typeof widths>>): number {
  const { baseChannels, channelDecay, maxChannels } = options;
  return Math.max(1, Math.min(maxChannels, Math.floor(baseChannels / (size / 2) ** channelDecay)));
}
