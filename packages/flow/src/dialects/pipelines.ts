/**
 * The steps of an MMFlow 0.x pipeline that prepare frames for the network. Here samples stay plain
 * RGB, and the model normalises them.
 */
import {
  type ComponentConfig,
  ConfigError,
  type ConfigPlace,
  parseOptions,
  placeWithin,
} from '@limpid/core/registry';
import { z } from 'zod';

const WHITE = 255;

/** They turn arrays into PyTorch's tensors and layout, which the trainer has no need of. */
const FORMATTING_STEPS = [
  'DefaultFormatBundle',
  'TestFormatBundle',
  'ImageToTensor',
  'ToTensor',
  'ToDataContainer',
  'Transpose',
];

const channels = z.array(z.number()).min(1);
const normalizeStep = z.strictObject({
  type: z.string(),
  mean: channels,
  std: channels,
  toRgb: z.boolean().default(true),
});

const interval = z.tuple([z.number(), z.number()]);
const noiseStep = z.looseObject({
  sigmaRange: interval.default([0, 0.04]),
  clampRange: interval.optional(),
});

export interface Normalisation {
  readonly mean: readonly number[];
  readonly std: readonly number[];
  readonly isRgb: boolean;
}

/** What the steps make of frames, which MMFlow reads as BGR from 0 to 255. */
export function normalisationOf(
  steps: readonly ComponentConfig[],
  place: ConfigPlace,
): Normalisation {
  let scaling: Omit<Normalisation, 'isRgb'> | undefined;
  let isRgb = false;

  for (const [index, step] of steps.entries()) {
    if (step.type === 'BGR2RGB') {
      isRgb = !isRgb;
    } else if (step.type === 'Normalize') {
      if (scaling) {
        throw new ConfigError(place, 'has two Normalize steps. Combine them into one.');
      }
      const { mean, std, toRgb } = parseOptions(normalizeStep, step, placeWithin(place, index));
      scaling = { mean, std };
      isRgb = isRgb !== toRgb;
    }
  }
  return { mean: [0], std: [1], ...scaling, isRgb };
}

/** Its `Normalize` sums up the original's, and the engine checks that all pipelines agree on it. */
export function translatePipeline(
  steps: readonly ComponentConfig[],
  place: ConfigPlace,
): ComponentConfig[] {
  const translated = steps.flatMap((step, index) => {
    if ([...FORMATTING_STEPS, 'Normalize', 'BGR2RGB'].includes(step.type)) {
      return [];
    }
    if (step.type === 'GaussianNoise') {
      const soFar = normalisationOf(steps.slice(0, index), place);
      return [plainNoise(step, soFar, placeWithin(place, index))];
    }
    return [step.type === 'Collect' ? { ...step, type: 'mmflow.Collect' } : step];
  });

  const { mean, std, isRgb } = normalisationOf(steps, place);
  return [...translated, { type: 'Normalize', mean, std, to_rgb: isRgb }];
}

/** Upstream's noise is in whatever units the frames have by then. Ours has white at 1. */
function plainNoise(
  step: ComponentConfig,
  { mean: [mean], std: [std] }: Normalisation,
  place: ConfigPlace,
): ComponentConfig {
  const { sigmaRange, clampRange } = parseOptions(noiseStep, step, place);
  const unit = std / WHITE;
  return {
    ...step,
    sigma_range: sigmaRange.map((sigma) => sigma * unit),
    ...(clampRange && { clamp_range: clampRange.map((bound) => bound * unit + mean / WHITE) }),
  };
}
