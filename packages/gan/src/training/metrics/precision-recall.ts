import { defineComponent, unused } from '@limpid/core/registry';
import { createVggEmbedding, precisionAndRecall } from '@limpid/metrics/generative';
import { z } from 'zod';

import { Counts, noiseOptions, realOptions } from './generative-metric.js';
import { rowMetric } from './row-metric.js';
import { SharedNetwork } from './shared-network.js';

export const precisionRecall = defineComponent({
  kind: 'metric',
  scope: 'mmagic',
  name: 'PrecisionAndRecall',
  aliases: ['PR'],
  options: z.strictObject({
    ...noiseOptions,
    ...realOptions,
    k: z.int().positive().default(3),
    pretrained: z.string().optional(),
    autoSave: z.boolean().default(true),
    vgg16Script: unused,
    vgg16Pkl: unused,
    rowBatchSize: unused,
    colBatchSize: unused,
  }),

  create(given, context) {
    const { k, pretrained } = given;
    return rowMetric(given, {
      scoreNames: ['precision', 'recall'],
      source: given.sampleModel ?? 'best',
      network: new SharedNetwork(['vgg16', pretrained], (signal) =>
        createVggEmbedding({ pretrained, signal }),
      ),
      counts: new Counts(context, k + 1),
      saves: given.autoSave,
      compare: (real, fake, signal) => precisionAndRecall(real, fake, { k, signal }),
    });
  },
});
