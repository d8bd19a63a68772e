import { defineComponent } from '@limpid/core/registry';
import { z } from 'zod';

import { following, type Span } from './family.js';
import { linearOptions } from './mmengine.js';
import type { Rule } from './scheduler.js';

const options = linearOptions.extend({ interval: z.int().positive().default(1) });

/** A staircase from one rate to another. In spite of their names, the two factors are rates. */
function staircase(
  { startFactor, endFactor, interval }: z.output<typeof options>,
  { length }: Span,
): Rule {
  const stairs = Math.max(1, Math.floor(length / interval));

  return (value, step) =>
    // MMagic multiplies on the first step alone. It is a slip there, kept so that runs agree.
    step === 0
      ? value * startFactor
      : startFactor + ((endFactor - startFactor) * Math.floor((step - 1) / interval)) / stairs;
}

export const linearLrInterval = defineComponent({
  kind: 'scheduler',
  scope: 'mmagic',
  name: 'LinearLrInterval',
  options,
  create: (given) => following(staircase)(given),
});
