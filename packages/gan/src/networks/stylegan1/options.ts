import { z } from 'zod';

import { blurTaps } from '../layers/blur.js';
import { deviationOptions } from '../layers/minibatch-deviation.js';
import { imageSize } from '../layers/resolutions.js';
import { narrowingOptions } from '../style/options.js';
import { mixingOptions } from '../style/style-based-generator.js';

export const COLOURS = 3;

const blurKernel = blurTaps.default([1, 2, 1]);

export const generatorOptions = z.strictObject({
  outSize: imageSize,
  styleChannels: z.int().positive(),
  numMlps: z.int().positive().default(8),
  blurKernel,
  lrMlp: z.number().positive().default(0.01),
  ...narrowingOptions,
  ...mixingOptions,
});

export const discriminatorOptions = z.strictObject({
  inSize: imageSize,
  blurKernel,
  mbstdCfg: deviationOptions.nullable().prefault({}),
  ...narrowingOptions,
});

export type StyleGAN1GeneratorOptions = z.input<typeof generatorOptions>;
export type StyleGAN1DiscriminatorOptions = z.input<typeof discriminatorOptions>;
