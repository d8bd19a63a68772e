import { z } from 'zod';

export const BANDS = 4;

const amount = z.number().nonnegative();
/** Multiplies the pipeline's probability for one step. At 0 the step is off. */
const multiplier = amount.default(0);

export const pipelineOptions = z.strictObject({
  xflip: multiplier,
  rotate90: multiplier,
  xint: multiplier,
  xintMax: amount.default(0.125),

  scale: multiplier,
  rotate: multiplier,
  aniso: multiplier,
  xfrac: multiplier,
  scaleStd: amount.default(0.2),
  rotateMax: amount.default(1),
  anisoStd: amount.default(0.2),
  xfracStd: amount.default(0.125),

  brightness: multiplier,
  contrast: multiplier,
  lumaflip: multiplier,
  hue: multiplier,
  saturation: multiplier,
  brightnessStd: amount.default(0.2),
  contrastStd: amount.default(0.5),
  hueMax: amount.default(1),
  saturationStd: amount.default(1),

  imgfilter: multiplier,
  imgfilterBands: z.array(amount).length(BANDS).default([1, 1, 1, 1]),
  imgfilterStd: amount.default(1),

  noise: multiplier,
  cutout: multiplier,
  noiseStd: amount.default(0.1),
  cutoutSize: amount.default(0.5),
});

export type PipelineOptions = z.output<typeof pipelineOptions>;

export const adaOptions = z.strictObject({
  augPipeline: pipelineOptions.prefault({}),
  updateInterval: z.int().positive().default(4),
  augmentInitialP: amount.default(0),
  adaTarget: z.number().min(-1).max(1).default(0.6),
  /** The thousands of images in which the probability could go from 0 to 1. */
  adaKimg: z.number().positive().default(500),
});
