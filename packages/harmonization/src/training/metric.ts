import {
  arrayOf,
  type DataSample,
  type Metric,
  nameOf,
  type PixelArray,
} from '@limpid/core/contracts';
import { defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { z } from 'zod';

import { pasteForeground } from './paste.js';
import { harmonyScores, type HarmonyScores, SCORE_NAMES } from './scores.js';

/** Where a sample holds each result, and what goes before the names of its scores. */
const RESULTS = {
  mlp: { key: 'pred', label: '' },
  lut: { key: 'pred_lut', label: 'LUT_' },
  composite: { key: 'img', label: 'composite_' },
};

const options = z.strictObject({
  prefix: z.string().optional(),
  results: z
    .array(z.enum(['mlp', 'lut', 'composite']))
    .min(1)
    .default(['mlp', 'lut']),
});

interface Scored {
  readonly subset: string | undefined;
  readonly scores: Readonly<Record<string, number>>;
}

/** PSNR, MSE, fMSE and SSIM, averaged over all pictures and as `NAME/SUBSET` over each subset. */
export const harmonyMetric = defineComponent({
  kind: 'metric',
  scope: 'limpid',
  name: 'HarmonyScores',
  options,

  create: ({ prefix, results }): Metric<Scored> => ({
    prefix,

    process: (samples) =>
      samples.map((sample) => {
        const entries = results.flatMap((result) => {
          const { key, label } = RESULTS[result];
          const scores = scoreResult(arrayOf(sample, key), sample);
          return SCORE_NAMES.map((name) => [label + name, scores[name]] as const);
        });
        const { subset } = sample.meta;
        return {
          subset: typeof subset === 'string' ? subset : undefined,
          scores: Object.fromEntries(entries),
        };
      }),

    compute(all) {
      const subsets = [...new Set(all.flatMap(({ subset }) => subset ?? []))].sort();
      const groups = subsets.map((name) => all.filter(({ subset }) => subset === name));
      return Object.fromEntries([
        ...meansOf(all, ''),
        ...groups.flatMap((group, index) => meansOf(group, `/${subsets[index]}`)),
      ]);
    },
  }),
});

/** The result is pasted into the real picture, so a composite's JPEG noise is not held against it. */
function scoreResult(result: PixelArray, sample: DataSample): HarmonyScores {
  const [real, mask] = [arrayOf(sample, 'gt'), arrayOf(sample, 'mask')];
  try {
    return harmonyScores(pasteForeground(result, real, mask), real, mask);
  } catch (cause) {
    throw cause instanceof LimpidError
      ? new LimpidError(`HarmonyScores of ${nameOf(sample)}: ${cause.message}`, { cause })
      : cause;
  }
}

function meansOf(group: readonly Scored[], suffix: string): [string, number][] {
  return Object.keys(group.at(0)?.scores ?? {}).map((name) => [
    name + suffix,
    group.reduce((total, { scores }) => total + scores[name], 0) / group.length,
  ]);
}
