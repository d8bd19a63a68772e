import type { DataSample } from '@limpid/core/contracts';
import type { BuildOptions, Registry } from '@limpid/core/registry';
import type { Random } from '@limpid/ops/random';

/** Every loader thread builds its own copy from the config, and the copies must agree. */
export interface Dataset {
  readonly length: number;
  /** What reports call it, such as `Set5`. */
  readonly name?: string | undefined;
  /** What the user should know, such as which files were left out. */
  readonly notes?: readonly string[];
  /** The length of each dataset that it runs through in turn, if it joins several. */
  readonly partLengths?: readonly number[];

  /**
   * Must depend on nothing but its arguments and the files, or resuming is not exact. `ofBatch` gives
   * the same numbers to every sample of a batch, for what they must agree on, such as a size.
   */
  sample(index: number, random: Random, ofBatch?: Random): Promise<DataSample>;

  /** Checks that are too slow to repeat in every thread. They run once, before training. */
  verify?(): Promise<void>;

  /** What a model that grows takes instead, while its images have this side. */
  atScale?(scale: number): { dataset: Dataset; batchSize?: number | undefined };
}

/** A step of a pipeline. It leaves its argument unchanged, because arrays may come from a cache. */
export type Transform = (sample: DataSample, random: Random) => DataSample | Promise<DataSample>;

declare module '@limpid/core/registry' {
  interface ComponentKinds {
    dataset: Promise<Dataset>;
    transform: Transform;
  }
}

/** Builds a dataset from its config, without a loader and without verifying its files. */
export function openDataset(
  config: unknown,
  { registry, ...where }: BuildOptions & { readonly registry: Registry },
): Promise<Dataset> {
  return registry.build('dataset', config, where);
}
