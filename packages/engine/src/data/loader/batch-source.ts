import type { DataSample } from '@limpid/core/contracts';
import {
  type BuildOptions,
  componentConfig,
  ConfigError,
  parseOptions,
  placeWithin,
  type Registry,
} from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { Random } from '@limpid/ops/random';
import { z } from 'zod';

import type { Dataset } from '../dataset.js';
import { epochOrder, type Sampler } from '../samplers.js';

const MOST_WORKERS = 256;

export const loaderOptions = z.strictObject({
  dataset: componentConfig,
  sampler: componentConfig.default({ type: 'mmengine.DefaultSampler', shuffle: false }),
  batchSize: z.int().positive().default(1),
  dropLast: z.boolean().default(false),
  numWorkers: z.int().nonnegative().max(MOST_WORKERS).default(0),
  prefetchFactor: z.int().positive().default(4),
  persistentWorkers: z.boolean().default(true),
  pinMemory: z.boolean().default(false),
});

export type LoaderOptions = z.output<typeof loaderOptions>;

/** All that decides a loader's batches. It is plain data, so it can be sent to a thread. */
export interface LoaderRecipe {
  readonly config: unknown;
  readonly seed: number;
  readonly where: BuildOptions;
}

/**
 * Makes any batch of a run on demand. A sample's position in the run picks both its place in the
 * dataset and its random numbers, so no batch depends on which were made before it, or where.
 */
export class BatchSource {
  readonly dataset: Dataset;
  readonly sampler: Sampler;
  readonly options: LoaderOptions;
  /** Batches in an epoch. */
  readonly length: number;

  private readonly seed: number;
  private readonly indexAt: (position: number) => number;
  private readonly scaled = new Map<number, BatchSource>();

  static async open(
    { config, seed, where }: LoaderRecipe,
    registry: Registry,
  ): Promise<BatchSource> {
    const options = parseOptions(loaderOptions, config, where);
    const sampler = registry.build('sampler', options.sampler, placeWithin(where, 'sampler'));
    const dataset = await registry.build('dataset', options.dataset, placeWithin(where, 'dataset'));
    const source = new BatchSource(dataset, sampler, options, seed);

    if (source.length === 0) {
      const fault = `: ${dataset.length} samples make no batch of ${options.batchSize}.`;
      const advice = dataset.length > 0 ? ' Lower batch_size or turn drop_last off.' : '';
      throw new ConfigError(where, fault + advice);
    }
    return source;
  }

  private constructor(dataset: Dataset, sampler: Sampler, options: LoaderOptions, seed: number) {
    const round = options.dropLast && !sampler.endless ? Math.floor : Math.ceil;
    this.dataset = dataset;
    this.sampler = sampler;
    this.options = options;
    this.length = round(dataset.length / options.batchSize);
    this.seed = seed;

    const orderSeed = sampler.seed ?? seed;
    this.indexAt =
      sampler.order?.(dataset, orderSeed) ??
      epochOrder(dataset.length, sampler.shuffle ? [orderSeed, 'order'] : undefined);
  }

  /** This source, unless its dataset has other samples or another batch size for the scale. */
  atScale(scale: number | undefined): BatchSource {
    if (scale === undefined || !this.dataset.atScale) {
      return this;
    }
    if (!this.scaled.has(scale)) {
      const { dataset, batchSize = this.options.batchSize } = this.dataset.atScale(scale);
      const options = { ...this.options, batchSize };
      const source = new BatchSource(dataset, this.sampler, options, this.seed);
      if (source.length === 0) {
        throw new LimpidError(
          `at ${scale} pixels, ${dataset.length} samples make no batch of ${batchSize}. Turn drop_last off.`,
        );
      }
      this.scaled.set(scale, source);
    }
    return this.scaled.get(scale)!;
  }

  /** `index` counts batches over the whole run. */
  async load(index: number): Promise<DataSample[]> {
    const [start, end] = this.positionsOf(index);
    const samples: DataSample[] = [];
    for (let position = start; position < end; position++) {
      samples.push(await this.sampleAt(position, index));
    }
    return samples;
  }

  async sampleAt(position: number, batch = 0): Promise<DataSample> {
    const index = this.indexAt(position);
    const random = new Random(this.seed, 'sample', position);
    const ofBatch = new Random(this.seed, 'batch', batch);
    const { arrays, meta } = await this.dataset.sample(index, random, ofBatch);
    return { arrays, meta: { ...meta, sample_idx: index } };
  }

  private positionsOf(index: number): [start: number, end: number] {
    const { batchSize } = this.options;
    if (this.sampler.endless) {
      return [index * batchSize, (index + 1) * batchSize];
    }

    const epochStart = Math.floor(index / this.length) * this.dataset.length;
    const start = epochStart + (index % this.length) * batchSize;
    return [start, Math.min(start + batchSize, epochStart + this.dataset.length)];
  }
}
