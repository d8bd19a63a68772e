import { unused } from '@limpid/core/registry';
import { z } from 'zod';

import { OPTIMIZER_NAMES } from '../descent.js';
import { LATENT_SCHEDULES } from '../schedules.js';
import { count, rate, sharedKeys } from '../shared-options.js';

const TERMS = ['L2', 'L1', 'GEOCROSS'] as const;
/** A plus joins two terms, unless it is the sign of an exponent. */
const TERM_SEPARATOR = /(?<!\de)\+/i;

export type TermWeights = Record<(typeof TERMS)[number], number>;

/** Such as `100*L2+0.1*GEOCROSS`. */
const lossString = z.string().transform((text, context): TermWeights => {
  const weights = { L2: 0, L1: 0, GEOCROSS: 0 };
  for (const term of text.split(TERM_SEPARATOR)) {
    const [weight, name, ...rest] = term.split('*').map((part) => part.trim());
    const known = TERMS.find((each) => each === name);
    if (
      !known ||
      rest.length > 0 ||
      !(Number.isFinite(Number(weight)) && weight !== '' && Number(weight) >= 0)
    ) {
      context.addIssue(`"${term}" is not a weight, "*" and one of ${TERMS.join(', ')}`);
      return z.NEVER;
    }
    weights[known] += Number(weight);
  }
  if (weights.L2 + weights.L1 === 0) {
    context.addIssue('it needs L2 or L1, or the photo has no effect');
  }
  return weights;
});

/** Numbers with dots between them, as in `3.17`. Unquoted, YAML would read `3.10` as 3.1. */
const layerList = z
  .union([
    count,
    z.string().regex(/^(\d+(\.\d+)*)?$/, "must be numbers between dots, such as '3.17'"),
  ])
  .transform((list) =>
    String(list)
      .split('.')
      .filter((item) => item !== '')
      .map(Number),
  );

/** The original's `options/domain_specific_deblur/*.yml`, whose values are the defaults. */
export const domainOptions = z.strictObject({
  styleganVer: z.literal([1, 2]).optional(),
  outputSize: z.int().positive().optional(),
  numEpochs: z.int().positive().default(25),
  numWarmupIters: count.default(150),
  numXIters: z.int().positive().default(300),
  numKIters: count.default(200),
  xLr: rate.default(0.2),
  /** By default, what the original's file for the generator has. */
  kLr: rate.optional(),
  lossStr: lossString.prefault('100*L2+0.1*GEOCROSS'),
  eps: z.number().nonnegative().default(1e-15),
  noiseType: z.enum(['trainable', 'fixed', 'zero']).default('trainable'),
  numTrainableNoiseLayers: count.default(5),
  badNoiseLayers: layerList.prefault('17'),
  optimizerName: z.enum(OPTIMIZER_NAMES).default('adam'),
  lrSchedule: z.enum(LATENT_SCHEDULES).default('linear1cycledrop'),
  tileLatent: z.boolean().default(false),
  seed: count.default(0),
  /** Limpid's own: starts from the best of so many samples. At 0, from unrelated random rows. */
  numCandidates: count.default(0),
  duplicates: z
    .literal(1, 'must be 1 (run it again with another seed for another result)')
    .optional(),
  batchSize: unused,
  verbose: unused,
  saveIntermediate: unused,
  imageDip: unused.meta({ configKey: 'ImageDIP' }),
  ...sharedKeys,
  imgSize: unused,
});

export type DomainSettings = z.output<typeof domainOptions>;
