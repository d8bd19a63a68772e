import type { Tensor } from '@limpid/ops';

import type { DataSample, PixelArray } from './data-sample.js';

/** The samples of one step, with their arrays stacked into tensors. */
export interface Batch {
  /** One float32 tensor for each of the samples' arrays, with the sample as its first axis. */
  readonly tensors: Readonly<Record<string, Tensor>>;
  readonly samples: readonly DataSample[];
}

/** Carries pixels into the range of values that a model works in, and back. */
export interface DataPreprocessor {
  /** Stacks and normalises samples. The caller disposes the tensors. */
  toBatch(samples: readonly DataSample[]): Batch;

  /** Splits a model's output for `batch` into RGB arrays, with white at 1 and nothing clamped. */
  toPixels(output: Tensor, batch: Batch): Promise<PixelArray[]>;
}
