import { ConfigError, type ConfigPlace, defineComponent, placeWithin } from '@limpid/core/registry';
import { z } from 'zod';

import type { Scores } from '../evaluation/evaluator.js';
import { findScore } from '../evaluation/monitored-score.js';
import type { TrainingState } from '../optim/index.js';
import type { TrainingRunner } from '../runner/training-runner.js';
import type { Hook } from './hook.js';

/** Steps the schedulers of `param_scheduler`. */
class SchedulerHook implements Hook {
  readonly priority = 'LOW';

  afterTrainIter({ schedulers }: TrainingRunner): void {
    schedulers.afterIteration();
  }

  afterTrainEpoch({ schedulers }: TrainingRunner): void {
    schedulers.afterEpoch();
  }

  afterValEpoch({ schedulers }: TrainingRunner, scores: Scores): void {
    schedulers.afterValidation(scores);
  }
}

const reduceOptions = z.strictObject({
  valMetric: z.string().optional(),
  byEpoch: z.boolean().optional(),
  interval: z.int().positive().default(1),
});

const tally = z.object({ sum: z.coerce.number(), count: z.int() });

/** Shows `ReduceLR` the mean training loss, or the mean of a validation score, at intervals. */
class ReduceLrHook implements Hook {
  readonly priority = 'LOW';
  private readonly options: z.output<typeof reduceOptions>;
  private readonly place: ConfigPlace;
  private scoreName: string | undefined;
  private tally = { sum: 0, count: 0 };

  constructor(given: z.output<typeof reduceOptions>, place: ConfigPlace) {
    this.options = given;
    this.place = place;
  }

  async setUp(runner: TrainingRunner): Promise<void> {
    if (!runner.schedulers.all.some(({ needsMetrics }) => needsMetrics)) {
      throw new ConfigError(this.place, 'needs a param_scheduler of type ReduceLR.');
    }
    const { valMetric } = this.options;
    if (valMetric !== undefined) {
      this.scoreName = findScore(
        valMetric,
        await runner.scoreNames(),
        placeWithin(this.place, 'val_metric'),
      );
    }
  }

  afterTrainIter(runner: TrainingRunner): void {
    if (this.scoreName !== undefined) {
      return;
    }
    if (!runner.hub.names().includes('loss')) {
      throw new ConfigError(this.place, 'needs a model that reports "loss", or a val_metric.');
    }
    this.add(runner.hub.latest('loss'));

    const { byEpoch = runner.byEpoch, interval } = this.options;
    if (
      byEpoch ? runner.endsEpoch && runner.epoch % interval === 0 : runner.iter % interval === 0
    ) {
      this.report(runner);
    }
  }

  afterValEpoch(runner: TrainingRunner, scores: Scores): void {
    if (this.scoreName === undefined) {
      return;
    }
    this.add(scores[this.scoreName]);

    const { byEpoch = runner.byEpoch, interval } = this.options;
    if (!byEpoch || runner.epoch % interval === 0) {
      this.report(runner);
    }
  }

  state(): TrainingState {
    return { tensors: new Map(), values: this.tally };
  }

  loadState({ values }: TrainingState): void {
    this.tally = tally.parse(values);
  }

  private add(value: number): void {
    this.tally = { sum: this.tally.sum + value, count: this.tally.count + 1 };
  }

  private report({ schedulers }: TrainingRunner): void {
    const mean = this.tally.sum / this.tally.count;
    schedulers.all.forEach((scheduler) => scheduler.observe?.(mean));
    this.tally = { sum: 0, count: 0 };
  }
}

export const schedulerHook = defineComponent({
  kind: 'hook',
  scope: 'mmengine',
  name: 'ParamSchedulerHook',
  options: z.strictObject({}),
  create: () => new SchedulerHook(),
});

export const reduceLrHook = defineComponent({
  kind: 'hook',
  scope: 'mmagic',
  name: 'ReduceLRSchedulerHook',
  options: reduceOptions,
  create: (given, place) => new ReduceLrHook(given, place),
});
