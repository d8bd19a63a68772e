import type { Component } from '@limpid/core/registry';
import { z } from 'zod';

import { dropAt } from './curves.js';
import { defineFamily, following, windowOptions } from './family.js';

const step = z.int().nonnegative();

const options = windowOptions
  .extend({
    byEpoch: z.boolean().default(false),
    milestoneParams: z.array(z.number().nonnegative()).min(1),
    milestoneIters: z.array(step),
    gammas: z.array(z.number().nonnegative()),
    steps: z.array(z.array(step)),
  })
  .refine(
    ({ milestoneParams, milestoneIters, gammas, steps }) =>
      [milestoneIters, gammas, steps].every(({ length }) => length === milestoneParams.length),
    'milestone_params, milestone_iters, gammas and steps need one item for each stage.',
  )
  .refine(
    ({ milestoneIters: starts }) => starts.slice(1).every((start, stage) => start > starts[stage]),
    'milestone_iters must rise.',
  )
  .refine(
    ({ milestoneIters: starts, steps }) =>
      steps.every((drops, stage) => drops.every((drop) => drop > starts[stage])),
    'steps count from the start of the run, so each must come after its stage’s milestone_iters.',
  );

/** MMFlow's restarts. Each stage sets a value of its own, and then drops it at its own steps. */
export const multiStageSchedulers: Component[] = defineFamily(
  'MultiStage',
  options,
  following(({ milestoneParams, milestoneIters, gammas, steps }, { unit }) => {
    const inSteps = (counts: readonly number[]): number[] => counts.map((count) => count * unit);
    const starts = inSteps(milestoneIters);
    const drops = steps.map((counts, stage) => dropAt(inSteps(counts), gammas[stage]));

    return (value, now, initial) => {
      const stage = starts.findLastIndex((start) => start <= now);
      if (stage < 0) {
        return value;
      }
      return now === starts[stage] ? milestoneParams[stage] : drops[stage](value, now, initial);
    };
  }),
  'mmflow',
);
