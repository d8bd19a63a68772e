import type { DataSample } from './data-sample.js';
import type { GenerativeScoring } from './generative-scoring.js';

/**
 * Scores a model over a dataset. The evaluator keeps what `process` returns and hands all of it to
 * `compute`, so a metric holds no state and one instance can serve several datasets.
 */
export interface Metric<Result = unknown> {
  /** Put before each score's name, as in `Set5/PSNR`. */
  readonly prefix?: string | undefined;

  /** Where a metric has this, a run uses it in place of `process` and `compute`. */
  readonly generative?: GenerativeScoring;

  /** Loads a pretrained network, where the metric has one, so that a missing file shows early. */
  prepare?(options?: { signal?: AbortSignal | undefined }): Promise<void>;

  /** Reduces each sample of a batch, which holds its prediction as `pred`, to a small plain value. */
  process(samples: readonly DataSample[]): Result[] | Promise<Result[]>;

  /** The scores, by name, of all the samples. */
  compute(results: readonly Result[]): Record<string, number>;

  dispose?(): void;
}
