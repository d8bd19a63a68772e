/** Runs generative metrics, and makes each sample once for all those that want it. */
import { setImmediate } from 'node:timers/promises';

import type {
  DataSample,
  GenerativeScoring,
  PixelArray,
  SampleSource,
  Subject,
} from '@limpid/core/contracts';

import type { DataLoader } from '../data/index.js';
import type { SampleRequest } from '../runner/trainer.js';

/** The ways to get pictures from a model. */
export interface Drawing {
  readonly subject: Subject;
  predictions(): AsyncIterable<readonly DataSample[]>;
  sample(request: SampleRequest): Promise<PixelArray[]>;
}

export function subjectOf(
  model: object,
  loader: DataLoader,
  notify: Subject['notify'],
  signal: AbortSignal | undefined,
): Subject {
  const { size, batchSize } = loader;
  return {
    model,
    size,
    batchSize,
    signal,
    notify,
    async *real(count) {
      let left = count;
      for await (const samples of loader.batches(0, Math.ceil(count / batchSize))) {
        await setImmediate();
        signal?.throwIfAborted();
        yield samples.slice(0, left);
        left -= samples.length;
      }
    },
  };
}

/** Each one's scores, in their order. */
export async function scoreGeneratively(
  scorings: readonly GenerativeScoring[],
  drawing: Drawing,
): Promise<Record<string, number>[]> {
  const { subject } = drawing;
  const scores: Record<string, number>[] = [];

  for (const source of new Set(scorings.map((scoring) => scoring.source))) {
    const members = [];
    for (const [index, scoring] of scorings.entries()) {
      if (scoring.source === source) {
        members.push({ index, count: scoring.plan(subject), tally: await scoring.start(subject) });
      }
    }

    let drawn = 0;
    for await (const samples of draw(
      source,
      Math.max(...members.map(({ count }) => count)),
      drawing,
    )) {
      for (const { count, tally } of members.filter(({ count }) => count > drawn)) {
        await tally.add?.(samples.slice(0, count - drawn));
      }
      drawn += samples.length;
    }

    for (const { index, tally } of members) {
      scores[index] = await tally.finish();
    }
  }
  return scores;
}

/** At least `count` samples. */
async function* draw(
  source: SampleSource,
  count: number,
  drawing: Drawing,
): AsyncIterable<readonly DataSample[]> {
  const { batchSize, signal } = drawing.subject;
  if (source === 'dataset') {
    let drawn = 0;
    for await (const samples of drawing.predictions()) {
      yield samples;
      if ((drawn += samples.length) >= count) {
        return;
      }
    }
    return;
  }

  const weights = source === 'best' ? undefined : source;
  // Whole batches, so that a metric's samples are the same whichever others share them.
  for (let first = 0; first < count; first += batchSize) {
    await setImmediate();
    signal?.throwIfAborted();
    const pictures = await drawing.sample({ first, count: batchSize, weights });
    yield pictures.map((pred, index) => ({
      arrays: { pred },
      meta: { sample_idx: first + index },
    }));
  }
}
