// BasicSR's schedules. They drive the learning rate, by iteration, for the whole run.
import { type Component, defineComponent } from '@limpid/core/registry';
import { z } from 'zod';

import { dropAt, halfCosine, periodAt } from './curves.js';
import { type Rule, RuleScheduler, type SchedulerFactory } from './scheduler.js';

const WHOLE_RUN = { setting: 'lr', byEpoch: false, begin: 0, end: Infinity } as const;

const shared = z.strictObject({
  restartWeights: z.array(z.number().nonnegative()).default([1]),
  warmupIter: z.int().default(-1),
});

const multiStepRestart = defineComponent({
  kind: 'scheduler',
  scope: 'basicsr',
  name: 'MultiStepRestartLR',
  aliases: ['MultiStepLR'],
  options: shared
    .extend({
      milestones: z.array(z.int().nonnegative()),
      gamma: z.number().nonnegative().default(0.1),
      restarts: z.array(z.int().nonnegative()).default([0]),
    })
    .refine(
      ({ restarts, restartWeights }) => restarts.length === restartWeights.length,
      'restart_weights needs one weight for each of the restarts.',
    ),
  create({ milestones, gamma, restarts, restartWeights, warmupIter }) {
    const drop = dropAt(milestones, gamma);
    return afterWarmUp(warmupIter, (value, step, initial) =>
      restarts.includes(step)
        ? initial * restartWeights[restarts.indexOf(step)]
        : drop(value, step, initial),
    );
  },
});

const cosineRestart = defineComponent({
  kind: 'scheduler',
  scope: 'basicsr',
  name: 'CosineAnnealingRestartLR',
  options: shared
    .extend({ periods: z.array(z.int().positive()).min(1), etaMin: z.number().default(0) })
    .refine(
      ({ periods, restartWeights }) => periods.length === restartWeights.length,
      'restart_weights needs one weight for each of the periods.',
    ),
  create: ({ periods, restartWeights, etaMin, warmupIter }) =>
    afterWarmUp(warmupIter, (_value, step, initial) => {
      // A period includes its end and not its start, so each restart comes a step after MMEngine's.
      const at = periodAt(step - 1, periods);
      if (at === undefined) {
        return etaMin;
      }
      const height = restartWeights[at.index] * (initial - etaMin);
      return etaMin + height * halfCosine((at.offset + 1) / periods[at.index]);
    }),
});

/** Warm-up overwrites the rate, so a rule that builds on the last value stays a stair below it. */
function afterWarmUp(warmupIter: number, rule: Rule): SchedulerFactory {
  return (groups) =>
    new RuleScheduler(groups, WHOLE_RUN, (value, step, initial) =>
      step + 1 < warmupIter ? (initial * (step + 1)) / warmupIter : rule(value, step, initial),
    );
}

export const basicsrSchedulers: Component[] = [multiStepRestart, cosineRestart];
