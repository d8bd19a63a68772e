import { setImmediate } from 'node:timers/promises';

import type { DataSample, Subject } from '@limpid/core/contracts';
import { defineComponent, unused } from '@limpid/core/registry';
import { z } from 'zod';

import type { DataLoader } from '../data/index.js';
import {
  checkDistinct,
  type Evaluator,
  mergeScores,
  type Scores,
} from '../evaluation/evaluator.js';
import type { EvaluationIteration } from '../hooks/hook.js';
import type { Runner } from './runner.js';
import type { TrainLoop } from './train-loop.js';
import type { SampleRequest } from './trainer.js';

declare module '@limpid/core/registry' {
  interface ComponentKinds {
    loop: TrainLoop | EvaluationLoop;
  }
}

export interface EvaluationDataset {
  /** Tells the dataset from the others. A lone dataset has no need of one. */
  readonly name: string | undefined;
  readonly loader: DataLoader;
  readonly evaluator: Evaluator;
  /** The model and the dataset, as generative metrics see them. It lasts for the whole run. */
  readonly subject: Subject;
}

/** Calls the hooks of validation, or of testing, around each batch. */
export interface BatchStages {
  before(iteration: EvaluationIteration): Promise<void>;
  after(iteration: EvaluationIteration): Promise<void>;
}

/** Scores the model on each dataset in turn. A custom loop extends this class and overrides `runIter`. */
export class EvaluationLoop {
  async run(runner: Runner, stages: BatchStages): Promise<Scores> {
    const scores: Scores[] = [];
    for (const dataset of runner.datasets) {
      const drawing = {
        subject: dataset.subject,
        predictions: () => this.predictions(runner, dataset, stages),
        sample: (request: SampleRequest) => runner.sample(request),
      };
      scores.push(await dataset.evaluator.evaluateModel(drawing));
    }
    return mergeScores(scores);
  }

  /** The names of the scores that `run` will give. */
  async scoreNames(runner: Runner): Promise<string[]> {
    const names: string[] = [];
    for (const { loader, evaluator } of runner.datasets) {
      names.push(...(await evaluator.scoreNames(() => this.firstPredictions(runner, loader))));
    }
    checkDistinct(names);
    return names;
  }

  protected runIter(runner: Runner, samples: readonly DataSample[]): Promise<DataSample[]> {
    return runner.predict(samples);
  }

  private async *firstPredictions(runner: Runner, loader: DataLoader): AsyncIterable<DataSample[]> {
    for await (const samples of loader.batches(0, 1)) {
      yield await this.runIter(runner, samples);
    }
  }

  private async *predictions(
    runner: Runner,
    { name: dataset, loader }: EvaluationDataset,
    stages: BatchStages,
  ): AsyncIterable<DataSample[]> {
    let index = 0;
    for await (const samples of loader.batches(0, loader.length)) {
      await setImmediate();
      runner.signal?.throwIfAborted();

      await stages.before({ samples, index, dataset });
      const predicted = await this.runIter(runner, samples);
      await stages.after({ samples: predicted, index, dataset });

      yield predicted;
      index += 1;
    }
  }
}

export const evaluationLoop = defineComponent({
  kind: 'loop',
  scope: 'mmengine',
  name: 'ValLoop',
  aliases: [
    'TestLoop',
    'mmagic.MultiValLoop',
    'mmagic.MultiTestLoop',
    'mmagic.GenValLoop',
    'mmagic.GenTestLoop',
  ],
  options: z.strictObject({ fp16: unused }),
  create: () => new EvaluationLoop(),
});
