// MMEngine's schedules. Constant, Linear and Poly reach their final value on the window's last step.
import type { Component } from '@limpid/core/registry';
import { z } from 'zod';

import { dropAt, halfCosine, periodAt, track } from './curves.js';
import { defineFamily, following, type Span, windowOptions } from './family.js';

const factor = z.number().min(0).max(1);
const gamma = z.number().nonnegative();

const constant = defineFamily(
  'Constant',
  windowOptions.extend({ factor: factor.default(1 / 3) }),
  following(({ factor }, span) => track((step) => (progress(step, span) < 1 ? factor : 1))),
);

export const linearOptions = windowOptions.extend({
  startFactor: factor.default(1 / 3),
  endFactor: factor.default(1),
});

const linear = defineFamily(
  'Linear',
  linearOptions,
  following(({ startFactor, endFactor }, span) =>
    track((step) => startFactor + (endFactor - startFactor) * progress(step, span)),
  ),
);

const poly = defineFamily(
  'Poly',
  windowOptions.extend({
    etaMin: z.number().default(0),
    power: z.number().nonnegative().default(1),
  }),
  following(({ etaMin, power }, span) =>
    track(
      (step) => (1 - progress(step, span)) ** power,
      () => etaMin,
    ),
  ),
);

const stepwise = defineFamily(
  'Step',
  windowOptions.extend({ stepSize: z.int().positive(), gamma: gamma.default(0.1) }),
  following(({ stepSize, gamma }, { unit }) => {
    return (value, step) => (step > 0 && step % (stepSize * unit) === 0 ? value * gamma : value);
  }),
);

const multiStep = defineFamily(
  'MultiStep',
  windowOptions.extend({ milestones: z.array(z.int().nonnegative()), gamma: gamma.default(0.1) }),
  following(({ milestones, gamma }, { unit }) =>
    dropAt(
      milestones.map((each) => each * unit),
      gamma,
    ),
  ),
);

const exponential = defineFamily(
  'Exponential',
  windowOptions.extend({ gamma }),
  following(
    ({ gamma }) =>
      (value, step) =>
        step > 0 ? value * gamma : value,
  ),
);

const cosineOptions = windowOptions
  .extend({ etaMin: z.number().optional(), etaMinRatio: z.number().optional() })
  .refine(
    ({ etaMin, etaMinRatio }) => etaMin === undefined || etaMinRatio === undefined,
    'give eta_min or eta_min_ratio, not both.',
  );

const cosine = defineFamily(
  'CosineAnnealing',
  cosineOptions.safeExtend({ tMax: z.number().positive().optional().meta({ configKey: 'T_max' }) }),
  following((options, { length, unit }) => {
    const period = options.tMax === undefined ? length : options.tMax * unit;
    return track((step) => halfCosine(step / period), cosineFloor(options));
  }),
);

const cosineRestart = defineFamily(
  'CosineRestart',
  cosineOptions
    .safeExtend({
      periods: z.array(z.int().positive()),
      restartWeights: z.array(z.number().nonnegative()).default([1]),
    })
    .refine(
      ({ periods, restartWeights }) => periods.length === restartWeights.length,
      'restart_weights needs one weight for each of the periods.',
    ),
  following((options, { unit }) => {
    const periods = options.periods.map((period) => period * unit);
    const descents = periods.map((period) =>
      track((step) => halfCosine(step / period), cosineFloor(options)),
    );

    return (value, step, initial) => {
      const at = periodAt(step, periods);
      if (at === undefined) {
        return value;
      }
      return at.offset === 0
        ? initial * options.restartWeights[at.index]
        : descents[at.index](value, at.offset, initial);
    };
  }),
);

/** From 0 on the window's first step to 1 on its last. */
function progress(step: number, { length }: Span): number {
  return step / Math.max(1, length - 1);
}

function cosineFloor({
  etaMin,
  etaMinRatio,
}: z.output<typeof cosineOptions>): (initial: number) => number {
  return (initial) => etaMin ?? initial * (etaMinRatio ?? 0);
}

export const mmengineSchedulers: Component[] = [
  constant,
  linear,
  poly,
  stepwise,
  multiStep,
  exponential,
  cosine,
  cosineRestart,
].flat();
