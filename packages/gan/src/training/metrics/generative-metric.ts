/** What the generative metrics have in common: their options, and the counting of samples. */
import {
  arrayOf,
  type DataSample,
  type GenerativeScoring,
  type Metric,
  type PixelArray,
  type SampleSource,
  type Subject,
} from '@limpid/core/contracts';
import { ConfigError, type ConfigPlace, placeWithin, unused } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { z } from 'zod';

import { BaseGAN } from '../trainers/base-gan.js';
import { realArrayOf } from '../trainers/real-samples.js';

/** As a number of samples: as many as the dataset has. */
export const ALL = -1;

export const sampleCount = z
  .int()
  .refine((count) => count === ALL || count > 0, 'must be positive, or -1 for all');

export const sampleModel = z.enum(['ema', 'orig']);

export const countOptions = {
  prefix: z.string().nullish(),
  fakeNums: sampleCount,
  collectDevice: unused,
};

/** For metrics that draw from noise. */
export const noiseOptions = {
  ...countOptions,
  sampleModel: sampleModel.optional(),
  fakeKey: z
    .literal('fake_img', 'can only be fake_img, the one picture that noise gives.')
    .nullish(),
  needCondInput: z
    .literal(false, 'cannot be true: labels are drawn evenly, not from the dataset.')
    .optional(),
  sampleKwargs: z.strictObject({}).optional(),
};

/** For metrics that score the model's predictions for the dataset, as validation makes them. */
export const translationOptions = {
  ...countOptions,
  sampleModel: unused,
  fakeKey: z.string().nullish(),
};

export const realOptions = {
  realNums: sampleCount.default(ALL),
  realKey: z.string().nullish(),
};

export function realPicture(sample: DataSample, key: string | null | undefined): PixelArray {
  const isUsual = key === null || key === undefined || ['img', 'gt_img'].includes(key);
  return isUsual ? realArrayOf(sample) : arrayOf(sample, key);
}

export function fakePicture(sample: DataSample, key: string | null | undefined): PixelArray {
  return arrayOf(sample, !key || key === 'fake_img' ? 'pred' : key);
}

/** Turns a metric's `fake_nums` and `real_nums` into numbers, and says why if it cannot have them. */
export class Counts {
  private readonly place: ConfigPlace;
  private readonly least: number;

  constructor(place: ConfigPlace, least: number) {
    this.place = place;
    this.least = least;
  }

  /** Samples of the dataset. */
  real(given: number, { size }: Subject, option = 'real_nums'): number {
    if (given > size) {
      const problem = `is ${given}, but the dataset has ${size} samples. Lower it, or give -1 for all.`;
      throw new ConfigError(placeWithin(this.place, option), problem);
    }
    return this.enough(given, size, option);
  }

  fake(given: number, subject: Subject, source: SampleSource): number {
    if (source === 'dataset') {
      return this.real(given, subject, 'fake_nums');
    }
    if (!('sample' in subject.model && subject.model.sample)) {
      throw new ConfigError(
        this.place,
        'needs a model that makes pictures from noise. For a translation model, use TransFID or TransIS.',
      );
    }
    if (subject.model instanceof BaseGAN) {
      // It throws where there is no average to sample.
      subject.model.generatorOf(source === 'best' ? undefined : source);
    }
    return this.enough(given, subject.size, 'fake_nums');
  }

  private enough(given: number, size: number, option: string): number {
    const count = given === ALL ? size : given;
    if (count < this.least) {
      const problem = `comes to ${count}, which is too few samples: the metric needs ${this.least}.`;
      throw new ConfigError(placeWithin(this.place, option), problem);
    }
    return count;
  }
}

export function generativeMetric(
  { prefix }: { prefix?: string | null | undefined },
  generative: GenerativeScoring,
  network?: Pick<Metric, 'prepare' | 'dispose'>,
): Metric {
  const refuse = (): never => {
    throw new LimpidError(
      `"${generative.scoreNames[0]}" scores a model against a dataset, not given predictions. Use it in a run, or use the functions of @limpid/metrics/generative.`,
    );
  };
  return {
    prefix: prefix ?? undefined,
    generative,
    process: refuse,
    compute: refuse,
    prepare: async (options) => network?.prepare?.(options),
    dispose: () => network?.dispose?.(),
  };
}
