/** MMagic's `ema_config`: how a twin of the generator follows it. */
import { unused } from '@limpid/core/registry';
import { averagedModelRule, type AveragingRule, rampUpRule } from '@limpid/engine/optim';
import { z } from 'zod';

const shared = {
  interval: z.int().positive().default(1),
  updateBuffers: z.boolean().default(false),
  /** The twin is a plain copy until the generator has had this many turns. */
  startIter: z.int().nonnegative().default(0),
  device: unused,
};

const exponential = z.strictObject({
  type: z.literal('ExponentialMovingAverage').optional(),
  momentum: z.number().gt(0).lt(1).default(0.0002),
  ...shared,
});

const rampUp = z.strictObject({
  type: z.literal('RampUpEMA'),
  emaKimg: z.number().positive().default(10),
  emaRampup: z.number().positive().nullable().default(0.05),
  batchSize: z.int().positive().default(32),
  eps: z.number().positive().default(1e-8),
  ...shared,
});

export const emaConfig = z.discriminatedUnion('type', [exponential, rampUp]);

/** The rule's step is the number of turns that the generator had before the one just ended. */
export function averagingRule(given: z.output<typeof emaConfig>): AveragingRule {
  const rule = given.type === 'RampUpEMA' ? rampUpRule(given) : averagedModelRule(given);
  const copies = Math.max(given.startIter - 1, 0);
  // Both rules copy at their step 0.
  return (step) => rule(Math.max(step - copies, 0));
}
