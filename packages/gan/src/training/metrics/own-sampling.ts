/** For metrics that call the generator themselves, with inputs of their own. */
import { setImmediate } from 'node:timers/promises';

import type { GenerativeScoring, Subject } from '@limpid/core/contracts';
import { ConfigError, type ConfigPlace } from '@limpid/core/registry';

import type { Conditions, Generator } from '../../networks/generator.js';
import { BaseGAN } from '../trainers/base-gan.js';
import { Counts } from './generative-metric.js';

export interface Sampling<Network extends Generator> {
  readonly generator: Network;
  readonly growth: Conditions['growth'];
  /** The size of each batch, up to the metric's number of samples. */
  batches(): AsyncIterable<number>;
}

interface OwnSampling<Network extends Generator> {
  readonly scoreNames: readonly string[];
  readonly count: number;
  readonly weights: 'ema' | 'orig' | undefined;
  readonly place: ConfigPlace;
  /** Gives the generator back, or throws if the metric cannot score it. */
  accept(generator: Generator): Network;
  score(sampling: Sampling<Network>): Promise<Record<string, number>>;
}

export function ownSampling<Network extends Generator>(
  metric: OwnSampling<Network>,
): GenerativeScoring {
  const { scoreNames, weights, place } = metric;
  const source = weights ?? 'best';

  const samplingOf = (subject: Subject): Sampling<Network> => {
    const { model, batchSize, signal } = subject;
    if (!(model instanceof BaseGAN)) {
      throw new ConfigError(place, 'needs a GAN whose generator takes a vector of noise.');
    }
    const count = new Counts(place, 1).fake(metric.count, subject, source);
    return {
      generator: metric.accept(model.generatorOf(weights)),
      growth: model.growth(),
      async *batches() {
        for (let first = 0; first < count; first += batchSize) {
          await setImmediate();
          signal?.throwIfAborted();
          yield Math.min(batchSize, count - first);
        }
      },
    };
  };

  return {
    scoreNames,
    source,
    plan(subject) {
      samplingOf(subject);
      return 0;
    },
    start: (subject) => Promise.resolve({ finish: () => metric.score(samplingOf(subject)) }),
  };
}
