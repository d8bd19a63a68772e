import { z } from 'zod';

import { count, imageDipSection, rate, sharedKeys } from '../shared-options.js';

/** The original's `options/generic_deblur/default.yml`, whose values are the defaults. */
export const genericOptions = z.strictObject({
  numIters: z.int().positive().default(5000),
  numWarmupIters: count.default(300),
  xLr: rate.default(5e-4),
  kLr: rate.default(5e-4),
  imageDip: imageDipSection,
  ...sharedKeys,
});

export type GenericSettings = z.output<typeof genericOptions>;
