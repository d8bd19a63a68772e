import { defineComponent, unused } from '@limpid/core/registry';
import { createVggEmbedding, precisionAndRecall } from '@limpid/metrics/generative';
import { z } from 'zod';

import {
  Counts,
  fakePicture,
  generativeMetric,
  noiseOptions,
  realOptions,
} from './generative-metric.js';
import { oncePerSubject, realRows } from './real-features.js';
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
    const { k, pretrained, realKey: key, autoSave: saves } = given;
    const network = new SharedNetwork(['vgg16', pretrained], (signal) =>
      createVggEmbedding({ pretrained, signal }),
    );
    const counts = new Counts(context, k + 1);
    const source = given.sampleModel ?? 'best';
    const realOf = oncePerSubject((subject) => {
      const count = counts.real(given.realNums, subject);
      return realRows({ subject, count, key, saves, extractor: network.extractor });
    });

    return generativeMetric(
      given,
      {
        scoreNames: ['precision', 'recall'],
        source,
        plan(subject) {
          counts.real(given.realNums, subject);
          return counts.fake(given.fakeNums, subject, source);
        },
        async start(subject) {
          const real = await realOf(subject);
          const fake: Float32Array[] = [];
          return {
            async add(samples) {
              fake.push(
                ...(await network.features(
                  samples.map((each) => fakePicture(each, given.fakeKey)),
                )),
              );
            },
            finish: () => precisionAndRecall(real, fake, { k, signal: subject.signal }),
          };
        },
      },
      network,
    );
  },
});
