/**
 * What metrics take from the real images, worked out once. The cache is keyed by the pixels and the
 * network's weights, so it is never stale: decoding a set again costs little beside a network's pass.
 */
import { createHash } from 'node:crypto';
import { join } from 'node:path';

import type { PixelArray, Subject } from '@limpid/core/contracts';
import { defaultCache } from '@limpid/core/zoo';
import { LimpidError } from '@limpid/fileio/base';
import { readCheckpoint, type StoredTensor, writeSafetensors } from '@limpid/fileio/checkpoint';
import { exists } from '@limpid/fileio/storage';
import {
  type FeatureExtractor,
  FeatureMoments,
  type FeatureStatistics,
} from '@limpid/metrics/generative';

import { realPicture } from './generative-metric.js';

/** Part of each file's name, so that a change of layout only makes new files. */
const CACHE_VERSION = 1;

type Tensors = ReadonlyMap<string, StoredTensor>;

export interface RealSet {
  readonly subject: Subject;
  readonly count: number;
  readonly key: string | null | undefined;
  readonly extractor: FeatureExtractor;
  /** Whether to write what is worked out to the user's cache. By default it is. */
  readonly saves?: boolean;
}

export async function realStatistics(set: RealSet): Promise<FeatureStatistics> {
  const { width } = set.extractor;
  const tensors = await cached('statistics', set, async () => {
    const moments = new FeatureMoments(width);
    for await (const pictures of picturesOf(set)) {
      await moments.add(await set.extractor.features(pictures));
    }
    const { mean, covariance } = await moments.statistics();
    return new Map([
      ['mean', { dtype: 'float64', shape: [width], data: mean }],
      ['covariance', { dtype: 'float64', shape: [width, width], data: covariance }],
    ]);
  });
  const read = (name: string): Float64Array => tensors.get(name)!.data as Float64Array;
  return { mean: read('mean'), covariance: read('covariance'), count: set.count };
}

export async function realRows(set: RealSet): Promise<Float32Array[]> {
  const { width } = set.extractor;
  const tensors = await cached('rows', set, async () => {
    const data = new Float32Array(set.count * width);
    let filled = 0;
    for await (const pictures of picturesOf(set)) {
      (await set.extractor.features(pictures)).forEach((row) => data.set(row, width * filled++));
    }
    return new Map([['rows', { dtype: 'float32', shape: [set.count, width], data }]]);
  });
  const data = tensors.get('rows')!.data as Float32Array;
  return Array.from({ length: set.count }, (_, row) =>
    data.subarray(row * width, (row + 1) * width),
  );
}

/** Keeps a metric's result for each dataset until the run ends. */
export function oncePerSubject<T>(
  make: (subject: Subject) => Promise<T>,
): (subject: Subject) => Promise<T> {
  const results = new WeakMap<Subject, T>();
  return async (subject) => {
    if (!results.has(subject)) {
      results.set(subject, await make(subject));
    }
    return results.get(subject)!;
  };
}

async function* picturesOf({ subject, count, key }: RealSet): AsyncIterable<PixelArray[]> {
  for await (const samples of subject.real(count)) {
    yield samples.map((sample) => realPicture(sample, key));
  }
}

async function cached(kind: string, set: RealSet, make: () => Promise<Tensors>): Promise<Tensors> {
  const { notify } = set.subject;
  const name = `${kind}-v${CACHE_VERSION}-${await digestOf(set)}.safetensors`;
  const path = join(defaultCache(), 'features', name);

  // A cache that is damaged or full only costs time, so the run goes on.
  const carryOn = (error: unknown): undefined => {
    if (!(error instanceof LimpidError)) {
      throw error;
    }
    notify(`The cache of real features is passed over: ${error.message}`);
    return undefined;
  };

  const found = (await exists(path)) ? await readCheckpoint(path).catch(carryOn) : undefined;
  if (found) {
    return found.tensors;
  }
  notify(`Finding the features of ${set.count} real images.`);
  const tensors = await make();
  if (set.saves ?? true) {
    await writeSafetensors(path, tensors).catch(carryOn);
  }
  return tensors;
}

async function digestOf(set: RealSet): Promise<string> {
  const hash = createHash('sha1').update(await set.extractor.identity());
  for await (const pictures of picturesOf(set)) {
    pictures.forEach(({ shape, data }) => hash.update(shape.join()).update(data));
  }
  return hash.digest('hex');
}
