import type { DataSample, Metric } from '@limpid/core/contracts';
import { LimpidError } from '@limpid/fileio/base';

/** Scores by name, as in `{ 'Set5/PSNR': 31.6 }`. */
export type Scores = Readonly<Record<string, number>>;

/**
 * Runs several metrics over the same predictions.
 *
 * ```ts
 * const evaluator = new Evaluator([registry.build('metric', { type: 'PSNR' })]);
 * const scores = await evaluator.evaluateOffline(samples);
 * ```
 */
export class Evaluator {
  private readonly metrics: readonly Metric[];
  private readonly prefixOf: (metric: Metric) => string | undefined;

  /** `prefixOf` gives what goes before the names of a metric's scores. */
  constructor(
    metrics: readonly Metric[],
    prefixOf = (metric: Metric): string | undefined => metric.prefix,
  ) {
    this.metrics = metrics;
    this.prefixOf = prefixOf;
  }

  /** Scores batches as they arrive, keeping only each metric's small results. */
  async evaluate(batches: AsyncIterable<readonly DataSample[]>): Promise<Scores> {
    const results = this.metrics.map((): unknown[] => []);
    for await (const samples of batches) {
      for (const [index, metric] of this.metrics.entries()) {
        results[index].push(...(await metric.process(samples)));
      }
    }

    return mergeScores(
      this.metrics.map((metric, index) =>
        withPrefix(this.prefixOf(metric), metric.compute(results[index])),
      ),
    );
  }

  /** Scores predictions that were made earlier. Each sample holds its own as `pred`. */
  evaluateOffline(
    samples: Iterable<DataSample> | AsyncIterable<DataSample>,
    chunkSize = 1,
  ): Promise<Scores> {
    return this.evaluate(chunksOf(samples, chunkSize));
  }
}

export function mergeScores(groups: readonly Scores[]): Scores {
  const entries = groups.flatMap((scores) => Object.entries(scores));
  const names = entries.map(([name]) => name);
  const repeated = names.find((name, index) => names.indexOf(name) < index);

  if (repeated !== undefined) {
    throw new LimpidError(`two metrics both report "${repeated}". Give each its own prefix.`);
  }
  return Object.fromEntries(entries);
}

function withPrefix(prefix: string | undefined, scores: Scores): Scores {
  const entries = Object.entries(scores);
  return Object.fromEntries(
    entries.map(([name, score]) => [prefix ? `${prefix}/${name}` : name, score]),
  );
}

async function* chunksOf<T>(
  items: Iterable<T> | AsyncIterable<T>,
  size: number,
): AsyncIterable<T[]> {
  const chunk: T[] = [];
  for await (const item of items) {
    if (chunk.push(item) >= size) {
      yield chunk.splice(0);
    }
  }
  if (chunk.length > 0) {
    yield chunk;
  }
}
