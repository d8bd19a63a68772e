export interface BenchOptions {
  /** Tiny sizes and one round, to check that a benchmark runs. Its figures mean nothing. */
  readonly quick: boolean;
  readonly threads: number;
  /** The time that each race may take. It always runs one round. */
  readonly budgetSeconds: number;
  /** An empty folder, removed afterwards. */
  readonly folder: string;
}

/** One side of a race, at its best. */
export interface Standing {
  readonly name: string;
  readonly seconds: number;
  readonly peakBytes: number;
  /** The part of the peak that loading the framework took. */
  readonly loadedBytes: number;
  /** This side's time over Limpid's, so that 2 means that Limpid is twice as fast. */
  readonly timeRatio: number;
  readonly memoryRatio: number;
  /** The distance of its result from Limpid's, relative to the size of that result. */
  readonly difference: number;
  readonly note: string;
}

export type Outcome =
  | { readonly title: string; readonly rounds: number; readonly sides: readonly Standing[] }
  | { readonly title: string; readonly figures: Readonly<Record<string, number>> };

export interface Benchmark {
  readonly name: string;
  run(options: BenchOptions): AsyncIterable<Outcome> | Iterable<Outcome>;
}
