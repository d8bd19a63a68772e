import type { Metric } from '@limpid/core/contracts';
import { type Component, defineComponent } from '@limpid/core/registry';
import { z } from 'zod';

import { createDists, createLpips, type LearnedMetric } from '../learned/learned-metrics.js';
import { bytesOf } from './basicsr.js';
import { meanOverImages } from './mean-over-images.js';

const sharedOptions = {
  prefix: z.string().optional(),
  cropBorder: z.int().nonnegative().default(0),
  pretrained: z.string().optional(),
  heads: z.string().optional(),
};

/** Scores 8-bit images, so that validation agrees with `limpid metrics` on the saved files. */
function evaluatorMetric(
  { name, prefix, cropBorder }: { name: string; prefix?: string; cropBorder: number },
  create: (signal?: AbortSignal) => Promise<LearnedMetric>,
): Metric {
  let loading: Promise<LearnedMetric> | undefined;
  let loaded: LearnedMetric | undefined;
  const load = async (signal?: AbortSignal): Promise<LearnedMetric> =>
    (loaded = await (loading ??= create(signal)));

  return {
    ...meanOverImages(name, prefix, async (sample) =>
      (await load()).score(bytesOf(sample, 'pred'), bytesOf(sample, 'gt'), { cropBorder }),
    ),
    async prepare({ signal } = {}) {
      await load(signal);
    },
    dispose() {
      loaded?.dispose();
      loaded = loading = undefined;
    },
  };
}

const lpipsMetric = defineComponent({
  kind: 'metric',
  scope: 'limpid',
  name: 'LPIPS',
  aliases: ['calculate_lpips'],
  options: z.strictObject({
    ...sharedOptions,
    name: z.string().default('LPIPS'),
    net: z.enum(['alex', 'vgg']).default('alex'),
  }),
  create: (options) => evaluatorMetric(options, (signal) => createLpips({ ...options, signal })),
});

const distsMetric = defineComponent({
  kind: 'metric',
  scope: 'limpid',
  name: 'DISTS',
  aliases: ['calculate_dists'],
  options: z.strictObject({ ...sharedOptions, name: z.string().default('DISTS') }),
  create: (options) => evaluatorMetric(options, (signal) => createDists({ ...options, signal })),
});

export const learnedMetrics: readonly Component[] = [lpipsMetric, distsMetric];
