import type { DataSample } from './data-sample.js';

/** What a generative metric scores: a model, and the dataset that it should resemble. */
export interface Subject {
  /** The trainer, in inference mode while it is scored. */
  readonly model: object;
  /** The number of samples in the dataset. */
  readonly size: number;
  readonly batchSize: number;
  readonly signal?: AbortSignal | undefined;
  readonly notify: (message: string) => void;
  /** The dataset's first `count` samples. They are the same each time. */
  real(count: number): AsyncIterable<readonly DataSample[]>;
}

/**
 * Where a metric's samples come from: noise, through the model's moving average (`ema`), its
 * trained weights (`orig`) or the first of those that it has (`best`), or else the model's
 * predictions for the dataset. Metrics with the same source are given the same samples.
 */
export type SampleSource = 'ema' | 'orig' | 'best' | 'dataset';

/** One evaluation in progress. */
export interface Tally {
  /** Takes the next samples, which hold the model's picture as `pred`. */
  add?(samples: readonly DataSample[]): void | Promise<void>;
  finish(): Promise<Record<string, number>>;
}

/** Scores a model by what it makes as a whole, not sample against target. */
export interface GenerativeScoring {
  /** Known beforehand, since a trial run would be too small to score. */
  readonly scoreNames: readonly string[];
  readonly source: SampleSource;
  /** How many samples to add. It throws where the subject cannot be scored, before any training. */
  plan(subject: Subject): number;
  start(subject: Subject): Promise<Tally>;
}
