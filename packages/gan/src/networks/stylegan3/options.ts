import { unused } from '@limpid/core/registry';
import { z } from 'zod';

import { imageSize } from '../layers/resolutions.js';
import { classCount, pretrained } from '../style/options.js';

const count = z.int().positive();
const positive = z.number().positive();
const decay = z.number().min(0).max(1);

const synthesisOptions = z
  .strictObject({
    type: z.literal('SynthesisNetwork').optional(),
    channelBase: count.default(32768),
    channelMax: count.default(512),
    numLayers: count.max(64).default(14),
    numCritical: z.int().nonnegative().default(2),
    firstCutoff: positive.default(2),
    firstStopband: positive.default(2 ** 2.1),
    lastStopbandRel: z
      .number()
      .min(1)
      .default(2 ** 0.3),
    marginSize: z.int().nonnegative().max(256).default(10),
    outputScale: z.number().default(0.25),
    convKernel: count.default(3),
    filterSize: count.max(64).default(6),
    lreluUpsampling: count.max(8).default(2),
    useRadialFilters: z.boolean().default(false),
    convClamp: positive.nullable().default(256),
    magnitudeEmaBeta: decay.default(0.999),
    numFp16Res: unused,
  })
  .refine((given) => given.numCritical < given.numLayers, 'num_critical must be below num_layers')
  .refine(
    (given) => given.firstCutoff < given.firstStopband,
    'first_cutoff must be below first_stopband',
  );

const mappingOptions = z.strictObject({
  type: z.literal('MappingNetwork').optional(),
  condSize: classCount,
  numLayers: count.default(2),
  lrMultiplier: positive.default(0.01),
  wAvgBeta: decay.nullable().default(0.998),
});

export const generatorOptions = z.strictObject({
  // Below this, the first layer would have no band above its cutoff.
  outSize: imageSize.min(8),
  styleChannels: count,
  imgChannels: count,
  noiseSize: count.default(512),
  rgb2bgr: z.boolean().default(false),
  synthesisCfg: synthesisOptions.prefault({}),
  mappingCfg: mappingOptions.prefault({}),
  pretrained,
});

export type StyleGAN3GeneratorOptions = z.input<typeof generatorOptions>;
export type SynthesisOptions = z.output<typeof synthesisOptions>;
