import type { DataSample, Metric, Subject } from '@limpid/core/contracts';
import { LimpidError } from '@limpid/fileio/base';

import { type Drawing, scoreGeneratively } from './generative-round.js';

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

  /** Scores a model, whose predictions are only made if a metric needs them or there is no metric. */
  async evaluateModel(drawing: Drawing): Promise<Scores> {
    const [paired, generative] = this.split();
    const isPredicting = paired.metrics.length > 0 || generative.length === 0;
    const pairedScores = isPredicting ? await paired.evaluate(drawing.predictions()) : {};

    const scores = await scoreGeneratively(
      generative.map((metric) => metric.generative),
      drawing,
    );
    const named = scores.map((each, index) => withPrefix(this.prefixOf(generative[index]), each));
    return mergeScores([pairedScores, ...named]);
  }

  /** Throws where a generative metric could not score the subject. */
  check(subject: Subject): void {
    this.metrics.forEach((metric) => metric.generative?.plan(subject));
  }

  /** The names of the scores. Those of paired metrics are found by scoring one batch. */
  async scoreNames(predictOneBatch: () => AsyncIterable<readonly DataSample[]>): Promise<string[]> {
    const [paired, generative] = this.split();
    const found = paired.metrics.length > 0 ? await paired.evaluate(predictOneBatch()) : {};
    const declared = generative.map((metric) =>
      withPrefix(
        this.prefixOf(metric),
        Object.fromEntries(metric.generative.scoreNames.map((name) => [name, NaN])),
      ),
    );
    return Object.keys(mergeScores([found, ...declared]));
  }

  /** Scores predictions that were made earlier. Each sample holds its own as `pred`. */
  evaluateOffline(
    samples: Iterable<DataSample> | AsyncIterable<DataSample>,
    chunkSize = 1,
  ): Promise<Scores> {
    return this.evaluate(chunksOf(samples, chunkSize));
  }

  private split(): [paired: Evaluator, generative: GenerativeMetric[]] {
    const paired = this.metrics.filter((metric) => !isGenerative(metric));
    return [new Evaluator(paired, this.prefixOf), this.metrics.filter(isGenerative)];
  }
}

type GenerativeMetric = Metric & Required<Pick<Metric, 'generative'>>;

function isGenerative(metric: Metric): metric is GenerativeMetric {
  return metric.generative !== undefined;
}

export function mergeScores(groups: readonly Scores[]): Scores {
  const entries = groups.flatMap((scores) => Object.entries(scores));
  checkDistinct(entries.map(([name]) => name));
  return Object.fromEntries(entries);
}

export function checkDistinct(names: readonly string[]): void {
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated !== undefined) {
    throw new LimpidError(`two metrics both report "${repeated}". Give each its own prefix.`);
  }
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
