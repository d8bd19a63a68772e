import type { PixelArray } from '@limpid/core/contracts';
import { toBytes, toFloat, toGrey } from '@limpid/core/pixels';
import { probability, range } from '@limpid/engine/data';
import type { Random } from '@limpid/ops/random';
import { chances, drawWeighted } from '@limpid/sr/training';
import { z } from 'zod';

import { defineDegradation, degradationParams, oneChanceEach } from './degradation.js';
import { drift, step } from './drift.js';

const WHITE = 255;

const strength = range(z.number().nonnegative());

const fields = degradationParams.extend({
  noiseType: z.array(z.enum(['gaussian', 'poisson'])),
  noiseProb: chances,
  /** Out of 255. */
  gaussianSigma: strength.optional(),
  gaussianGrayNoiseProb: probability.default(0),
  gaussianSigmaStep: step,
  poissonScale: strength.optional(),
  poissonGrayNoiseProb: probability.default(0),
  poissonScaleStep: step,
});

type Params = z.output<typeof fields>;

const params = fields
  .refine(...oneChanceEach((given: Params) => [given.noiseType, given.noiseProb], 'noise_prob'))
  .refine(
    (given) => given.noiseType.every((type) => settingsOf(type, given).range),
    'gaussian noise needs gaussian_sigma, and poisson noise needs poisson_scale',
  );

/** One kind of noise for the clip, grey or coloured, whose strength drifts. Nothing is clamped. */
export const randomNoise = defineDegradation('RandomNoise', params, (frames, given, random) => {
  const type = drawWeighted(given.noiseType, given.noiseProb, random);
  const settings = settingsOf(type, given);
  const strengths = drift(frames.length, settings.range!, settings.step, random);
  const isGrey = random.chance(settings.greyChance);

  return frames.map((frame, index) => {
    const source = isGrey ? toGrey(frame) : frame;
    const deviations = type === 'poisson' ? shotDeviations(source) : undefined;
    const noise = drawNoise(source.data.length, strengths[index] / WHITE, deviations, random);

    const { shape, data } = toFloat(frame);
    const sharing = data.length / noise.length;
    return { shape, data: data.map((value, i) => value + noise[Math.floor(i / sharing)]) };
  });
});

function settingsOf(
  type: Params['noiseType'][number],
  given: Params,
): { range: Params['gaussianSigma']; step: number; greyChance: number } {
  return type === 'gaussian'
    ? {
        range: given.gaussianSigma,
        step: given.gaussianSigmaStep,
        greyChance: given.gaussianGrayNoiseProb,
      }
    : {
        range: given.poissonScale,
        step: given.poissonScaleStep,
        greyChance: given.poissonGrayNoiseProb,
      };
}

/**
 * In MMagic each of the 255 levels stands for as many photons as the image has distinct levels,
 * rounded up to a power of two. Counts that high are normal in all but name.
 */
function shotDeviations(pixels: PixelArray): Float32Array {
  const { data: levels } = toBytes(pixels);
  const photons = 2 ** Math.ceil(Math.log2(new Set(levels).size));
  return new Float32Array(levels).map((level) => Math.sqrt(level / photons));
}

function drawNoise(
  length: number,
  scale: number,
  deviations: Float32Array | undefined,
  random: Random,
): Float32Array {
  return new Float32Array(length).map((_, i) => random.normal(0, scale * (deviations?.[i] ?? 1)));
}
