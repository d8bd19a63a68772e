import { unused } from '@limpid/core/registry';
import { z } from 'zod';

import { blurTaps } from '../layers/blur.js';
import { deviationOptions } from '../layers/minibatch-deviation.js';
import { PIXEL_NORM_EPSILON } from '../layers/pixel-norm.js';
import { imageSize } from '../layers/resolutions.js';
import { classCount, narrowingOptions, pretrained } from '../style/options.js';
import { mixingOptions } from '../style/style-based-generator.js';

export const DEFAULT_BLUR: readonly number[] = [1, 3, 3, 1];
export const USUAL_MULTIPLIER = 2;

const count = z.int().positive();
const blurKernel = blurTaps.default([...DEFAULT_BLUR]);

const widths = {
  channelMultiplier: z.number().positive().default(USUAL_MULTIPLIER),
  ...narrowingOptions,
};

/** Everything here is float32. */
const halfPrecision = { numFp16Scales: unused, fp16Enabled: unused };

export const generatorOptions = z.strictObject({
  outSize: imageSize,
  styleChannels: count,
  outChannels: count.default(3),
  noiseSize: count.optional(),
  condSize: classCount,
  condMappingChannels: count.optional(),
  numMlps: count.default(8),
  blurKernel,
  lrMlp: z.number().positive().default(0.01),
  normEps: z.number().nonnegative().default(PIXEL_NORM_EPSILON),
  updateMeanLatentWithEma: z.boolean().default(false),
  wAvgBeta: z.number().min(0).max(1).default(0.998),
  bgr2rgb: z.boolean().default(false),
  fixedNoise: z.boolean().default(false),
  pretrained,
  ...widths,
  ...mixingOptions,
  ...halfPrecision,
});

export const discriminatorOptions = z.strictObject({
  inSize: imageSize,
  imgChannels: count.default(3),
  blurKernel,
  mbstdCfg: deviationOptions.prefault({}),
  condSize: classCount,
  condMappingChannels: count.default(512),
  condMappingLayers: count.default(8),
  inputBgr2rgb: z.boolean().default(false),
  pretrained,
  outFp32: unused,
  convertInputFp32: unused,
  ...widths,
  ...halfPrecision,
});

export type StyleGAN2GeneratorOptions = z.input<typeof generatorOptions>;
export type StyleGAN2DiscriminatorOptions = z.input<typeof discriminatorOptions>;

/** BasicSR's options, as MMagic's. */
export const basicSrGeneratorOptions = z
  .strictObject({
    outSize: imageSize,
    numStyleFeat: count.default(512),
    numMlp: count.default(8),
    resampleKernel: blurKernel,
    lrMlp: generatorOptions.shape.lrMlp,
    mixProb: mixingOptions.mixProb,
    ...widths,
  })
  .transform(({ numStyleFeat, numMlp, resampleKernel, ...shared }): StyleGAN2GeneratorOptions => ({
    ...shared,
    styleChannels: numStyleFeat,
    numMlps: numMlp,
    blurKernel: resampleKernel,
  }));

export const basicSrDiscriminatorOptions = z
  .strictObject({
    outSize: imageSize,
    resampleKernel: blurKernel,
    stddevGroup: count.default(4),
    ...widths,
  })
  .transform(
    ({ outSize, resampleKernel, stddevGroup, ...shared }): StyleGAN2DiscriminatorOptions => ({
      ...shared,
      inSize: outSize,
      blurKernel: resampleKernel,
      mbstdCfg: { groupSize: stddevGroup },
    }),
  );
