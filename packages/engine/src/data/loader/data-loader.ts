import type { DataSample } from '@limpid/core/contracts';
import { type BuildOptions, ConfigError, type Registry } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';

import { BatchSource } from './batch-source.js';
import { LoaderThread } from './loader-thread.js';
import type { WorkerSetup } from './messages.js';

export interface DataLoaderContext extends BuildOptions {
  readonly registry: Registry;
  /** The modules whose `components` are in the registry, for worker threads to import again. */
  readonly modules?: readonly string[];
  readonly seed: number;
}

/**
 * Builds a loader from a section such as `train_dataloader`. It checks the dataset's files and makes
 * one sample, so that mistakes show before any training. Threads start with the first batch.
 */
export async function createDataLoader(
  config: unknown,
  { registry, modules = [], seed, source: file, path, defaultScope }: DataLoaderContext,
): Promise<DataLoader> {
  const where = { source: file, path: path ?? 'dataloader', defaultScope };
  const source = await BatchSource.open({ config, seed, where }, registry);

  try {
    await source.dataset.verify?.();
    await source.sampleAt(0);
  } catch (error) {
    throw withPlace(error, where);
  }
  return new DataLoader(source, {
    config,
    seed,
    where,
    modules,
    size: source.dataset.length,
  });
}

/** Yields a run's batches in order, while worker threads make the next few. */
export class DataLoader {
  /** Batches in an epoch. */
  readonly length: number;
  /** Samples in the dataset. */
  readonly size: number;
  readonly batchSize: number;
  /** Whether the sampler is an `InfiniteSampler`. */
  readonly endless: boolean;
  readonly name: string | undefined;
  /** Lines for the log, such as which files were left out. */
  readonly notes: readonly string[];

  private readonly source: BatchSource;
  private readonly setup: WorkerSetup;
  private readonly threads = new Map<number, LoaderThread>();
  private scale: number | undefined;

  constructor(source: BatchSource, setup: WorkerSetup) {
    const { dataset, options } = source;
    const pinning = options.pinMemory ? ['pin_memory has no effect in Limpid.'] : [];
    this.length = source.length;
    this.size = dataset.length;
    this.batchSize = options.batchSize;
    this.endless = source.sampler.endless;
    this.name = dataset.name;
    this.notes = [...(dataset.notes ?? []), ...pinning];
    this.source = source;
    this.setup = setup;
  }

  /**
   * Yields batches `from` up to but not including `to`, counted over the whole run. Without `to`
   * it stops where the epoch of `from` ends, or never if the loader is endless.
   */
  async *batches(from = 0, to = this.endOf(from)): AsyncGenerator<DataSample[], void, void> {
    const { numWorkers, prefetchFactor, persistentWorkers } = this.source.options;
    const lookAhead = numWorkers * prefetchFactor;
    const requested: Promise<DataSample[]>[] = [];
    let requestedScale = this.scale;

    try {
      for (let index = from; index < to; index++) {
        if (requestedScale !== this.scale) {
          requested.length = 0;
          requestedScale = this.scale;
        }
        while (requested.length <= lookAhead && index + requested.length < to) {
          requested.push(this.request(index + requested.length));
        }
        yield await requested.splice(0, 1)[0];
      }
    } catch (error) {
      throw withPlace(error, this.setup.where);
    } finally {
      if (!persistentWorkers) {
        await this.close();
      }
    }
  }

  /** From the next batch on, takes what the dataset has for a model that has grown to this side. */
  setScale(scale: number): void {
    this.scale = scale;
  }

  async firstSampleAt(scale: number): Promise<DataSample> {
    return this.source.atScale(scale).sampleAt(0);
  }

  async close(): Promise<void> {
    const threads = [...this.threads.values()];
    this.threads.clear();
    await Promise.all(threads.map((thread) => thread.close()));
  }

  private endOf(from: number): number {
    return this.endless ? Infinity : from - (from % this.length) + this.length;
  }

  private request(index: number): Promise<DataSample[]> {
    const { numWorkers } = this.source.options;
    if (numWorkers === 0) {
      return this.source.atScale(this.scale).load(index);
    }

    const thread = this.threads.get(index % numWorkers) ?? new LoaderThread(this.setup);
    this.threads.set(index % numWorkers, thread);

    // A failure surfaces when its batch is due, and not at all if the run ends before that.
    const batch = thread.load({ index, scale: this.scale });
    batch.catch(() => undefined);
    return batch;
  }
}

function withPlace(cause: unknown, where: BuildOptions): unknown {
  const lacksPlace = cause instanceof LimpidError && !(cause instanceof ConfigError);
  return lacksPlace ? new ConfigError(where, `: ${cause.message}`, { cause }) : cause;
}
