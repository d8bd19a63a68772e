import { type ConfigPlace, defineComponent, placeWithin, unused } from '@limpid/core/registry';
import { z } from 'zod';

import type { Scores } from '../evaluation/evaluator.js';
import { findScore, MonitoredScore, rule } from '../evaluation/monitored-score.js';
import type { TrainingState } from '../optim/index.js';
import type { TrainingRunner } from '../runner/training-runner.js';
import type { Hook } from './hook.js';

const options = z.strictObject({
  monitor: z.string(),
  rule: rule.optional(),
  minDelta: z.number().nonnegative().default(0.1),
  patience: z.int().nonnegative().default(5),
  checkFinite: z.boolean().default(true),
  stoppingThreshold: z.number().optional(),
  strict: unused,
});

const record = z.object({ best: z.coerce.number().optional(), waited: z.int() });

/** Ends training when a validation score stops improving, or is good enough. */
class EarlyStoppingHook implements Hook {
  readonly priority = 'LOWEST';
  private readonly options: z.output<typeof options>;
  private readonly place: ConfigPlace;
  private monitored!: MonitoredScore;
  private record: z.output<typeof record> = { waited: 0 };

  constructor(given: z.output<typeof options>, place: ConfigPlace) {
    this.options = given;
    this.place = placeWithin(place, 'monitor');
  }

  async setUp(runner: TrainingRunner): Promise<void> {
    const name = findScore(this.options.monitor, await runner.scoreNames(), this.place);
    this.monitored = new MonitoredScore(name, this.options.rule, this.place);
  }

  afterValEpoch(runner: TrainingRunner, scores: Scores): void {
    const { minDelta, patience, checkFinite, stoppingThreshold } = this.options;
    const { name } = this.monitored;
    const score = scores[name];

    if (checkFinite && !Number.isFinite(score)) {
      runner.stop(`${name} is ${score}`);
    } else if (
      stoppingThreshold !== undefined &&
      this.monitored.improves(score, stoppingThreshold)
    ) {
      runner.stop(`${name} passed ${stoppingThreshold}`);
    } else if (this.monitored.improves(score, this.record.best, minDelta)) {
      this.record = { best: score, waited: 0 };
    } else if (++this.record.waited >= patience) {
      runner.stop(`${name} did not improve by ${minDelta} in ${this.record.waited} validations`);
    }
  }

  state(): TrainingState {
    return { tensors: new Map(), values: this.record };
  }

  loadState({ values }: TrainingState): void {
    this.record = record.parse(values);
  }
}

export const earlyStoppingHook = defineComponent({
  kind: 'hook',
  scope: 'mmengine',
  name: 'EarlyStoppingHook',
  options,
  create: (given, place) => new EarlyStoppingHook(given, place),
});
