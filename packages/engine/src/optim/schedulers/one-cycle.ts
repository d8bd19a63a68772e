import { z } from 'zod';

import { halfCosine } from './curves.js';
import { defineFamily, following, type Span, windowOptions } from './family.js';
import type { Rule } from './scheduler.js';

const options = windowOptions.extend({
  etaMax: z.number().positive(),
  totalSteps: z.int().positive().optional(),
  pctStart: z.number().min(0).max(1).default(0.3),
  annealStrategy: z.enum(['cos', 'linear']).default('cos'),
  divFactor: z.number().positive().default(25),
  finalDivFactor: z.number().positive().default(1e4),
  threePhase: z.boolean().default(false),
});

/** One rise and fall (Smith and Topin, 2017). It sets the value outright, whatever it was before. */
function oneCycleRule(given: z.output<typeof options>, { length, unit }: Span): Rule {
  const total = given.totalSteps === undefined ? length : given.totalSteps * unit;
  const start = given.etaMax / given.divFactor;
  const peakStep = given.pctStart * total - 1;
  const corners = [
    { step: 0, value: start },
    { step: peakStep, value: given.etaMax },
    ...(given.threePhase ? [{ step: 2 * peakStep, value: start }] : []),
    { step: total - 1, value: start / given.finalDivFactor },
  ];

  return (_value, step) => {
    const next = corners.findIndex((corner, index) => index > 0 && step < corner.step);
    if (next < 0) {
      return corners[corners.length - 1].value;
    }

    const [from, to] = [corners[next - 1], corners[next]];
    const progress = (step - from.step) / (to.step - from.step);
    const remaining = given.annealStrategy === 'cos' ? halfCosine(progress) : 1 - progress;
    return to.value + (from.value - to.value) * remaining;
  };
}

export const oneCycleSchedulers = defineFamily('OneCycle', options, following(oneCycleRule));
