import { arrayOf, type Metric, type SampleSource } from '@limpid/core/contracts';
import type { z } from 'zod';

import {
  type countOptions,
  type Counts,
  generativeMetric,
  type realOptions,
} from './generative-metric.js';
import { oncePerSubject, realRows } from './real-features.js';
import type { SharedNetwork } from './shared-network.js';

type Rows = readonly Float32Array[];

interface RowComparison {
  readonly scoreNames: readonly string[];
  readonly source: SampleSource;
  readonly network: SharedNetwork;
  readonly counts: Counts;
  /** Whether the real features are written to the cache. By default they are. */
  readonly saves?: boolean;
  compare(real: Rows, fake: Rows, signal: AbortSignal | undefined): Promise<Record<string, number>>;
}

/** A metric that needs the features of every real and generated picture at once. */
export function rowMetric(
  given: z.output<z.ZodObject<typeof countOptions & typeof realOptions>>,
  comparison: RowComparison,
): Metric {
  const { scoreNames, source, network, counts, saves } = comparison;
  const realOf = oncePerSubject((subject) => {
    const count = counts.real(given.realNums, subject);
    return realRows({ subject, count, key: given.realKey, saves, extractor: network.extractor });
  });

  return generativeMetric(
    given,
    {
      scoreNames,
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
            fake.push(...(await network.features(samples.map((each) => arrayOf(each, 'pred')))));
          },
          finish: () => comparison.compare(real, fake, subject.signal),
        };
      },
    },
    network,
  );
}
