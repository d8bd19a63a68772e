import { unused } from '@limpid/core/registry';
import { z } from 'zod';

import { GROUPS, type NormKind, normKind } from './frame-norm.js';
import { blockKind } from './gbuffer-blocks.js';
import { modulationKind } from './modulation.js';

const count = z.int().positive();
const stages = z.int().min(2).max(8);

const shared = z.strictObject({
  numClasses: count.default(12),
  numGbufferChannels: count.default(32),
  encoderType: z.literal('ENCODER', 'must be ENCODER, the only kind that Limpid has.').optional(),
  numGbufferLayers: z.int().nonnegative().default(3),
  /** The channels at full resolution. Upstream fixes this and the next. */
  width: count.multipleOf(GROUPS).default(16),
  gbufferWidth: count.multipleOf(2).default(128),
});

/** The defaults of each generator are those of the config that upstream ships for it. */
export const hrOptions = shared.extend({
  numStages: stages.default(4),
  numBlocks: count.default(4),
  stemNorm: normKind.default('group'),
  otherNorm: normKind.default('group'),
  gbufferNorm: modulationKind.default('RAD'),
  gbufferEncoderNorm: blockKind.default('residual'),
});

export const hrNewOptions = shared.extend({
  numStages: stages.default(6),
  numBlocks: count.default(3),
  stemNorm: unused,
  otherNorm: unused,
  gbufferNorm: modulationKind.default('RAC'),
  gbufferEncoderNorm: blockKind.default('residual2'),
});

/** All that fixes a generator. */
export type Design = z.output<typeof hrOptions> & { readonly type: 'hr' | 'hr_new' };

export function hrDesign(options: z.output<typeof hrOptions>): Design {
  return { ...options, type: 'hr' };
}

export function hrNewDesign(options: z.output<typeof hrNewOptions>): Design {
  const none: NormKind = 'none';
  return { ...options, type: 'hr_new', stemNorm: none, otherNorm: none };
}

/** The channels of a branch. Branch 0 has the full resolution. */
export function widthOf({ width }: Design, branch: number): number {
  return width * 2 ** branch;
}
