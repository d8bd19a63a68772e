import type { DataSample, PixelArray } from '@limpid/core/contracts';
import { LimpidError } from '@limpid/fileio/base';

import type { Scores } from '../evaluation/evaluator.js';
import type { HookSet } from '../hooks/hook-set.js';
import type { Mode } from '../visualization/vis-backend.js';
import type { Visualizer } from '../visualization/visualizer.js';
import type { EvaluationDataset, EvaluationLoop } from './evaluation-loop.js';
import type { MessageHub } from './message-hub.js';
import type { SampleRequest, Trainer } from './trainer.js';

export interface RunParts {
  readonly workDir: string;
  readonly trainer: Trainer;
  readonly hooks: HookSet;
  readonly hub: MessageHub;
  readonly visualizer: Visualizer;
  readonly datasets: readonly EvaluationDataset[];
  readonly evaluationLoop: EvaluationLoop;
  readonly notify: (message: string) => void;
  readonly signal: AbortSignal | undefined;
}

/** A run in progress, as its hooks see it. This much serves testing; training adds to it. */
export class Runner {
  /** The number of training iterations finished. */
  iter = 0;

  readonly workDir: string;
  readonly trainer: Trainer;
  readonly hooks: HookSet;
  readonly hub: MessageHub;
  readonly visualizer: Visualizer;
  /** What the run is validated or tested on. */
  readonly datasets: readonly EvaluationDataset[];
  /** Tells the user something, in one line. */
  readonly notify: (message: string) => void;
  readonly signal: AbortSignal | undefined;

  protected readonly evaluationLoop: EvaluationLoop;
  private isInferring = false;

  constructor(parts: RunParts) {
    this.workDir = parts.workDir;
    this.trainer = parts.trainer;
    this.hooks = parts.hooks;
    this.hub = parts.hub;
    this.visualizer = parts.visualizer;
    this.datasets = parts.datasets;
    this.notify = parts.notify;
    this.signal = parts.signal;
    this.evaluationLoop = parts.evaluationLoop;
  }

  /** Runs the model as validation does, and gives the samples back with `pred`. */
  predict(samples: readonly DataSample[]): Promise<DataSample[]> {
    return this.inInference(() => this.trainer.valStep(samples));
  }

  /** Makes pictures from noise, with the model as validation runs it. */
  sample(request: SampleRequest): Promise<PixelArray[]> {
    return this.inInference(() => {
      if (!this.trainer.sample) {
        throw new LimpidError('the model is not generative: it makes no pictures from noise.');
      }
      return this.trainer.sample(request);
    });
  }

  /** Sends scalars to the visualizer's backends, at the current step. */
  log(mode: Mode, values: Scores): Promise<void> {
    return this.visualizer.addScalars({ mode, step: this.iter, values });
  }

  async test(): Promise<Scores> {
    const { hooks } = this;
    await hooks.call('beforeRun', this);
    await hooks.call('beforeTest', this);
    await hooks.call('beforeTestEpoch', this);

    const scores = await this.inInference(() =>
      this.evaluationLoop.run(this, {
        before: (iteration) => hooks.call('beforeTestIter', this, iteration),
        after: (iteration) => hooks.call('afterTestIter', this, iteration),
      }),
    );

    await hooks.call('afterTestEpoch', this, scores);
    await hooks.call('afterTest', this);
    await hooks.call('afterRun', this);
    return scores;
  }

  /** Runs `work` on the averaged weights in inference mode, then puts everything back. */
  protected async inInference<T>(work: () => Promise<T>): Promise<T> {
    if (this.isInferring) {
      return work();
    }

    // Frozen parts stay in inference mode during training, so each module gets its own mode back.
    const training = [...this.trainer.namedModules().values()].filter((module) => module.training);
    this.isInferring = true;
    this.trainer.train(false);
    this.hooks.all.forEach((hook) => hook.swapWeights?.());

    try {
      return await work();
    } finally {
      this.hooks.all.reverse().forEach((hook) => hook.swapWeights?.());
      training.forEach((module) => (module.training = true));
      this.isInferring = false;
    }
  }
}
