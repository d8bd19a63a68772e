import { type ConfigPlace, defineComponent, placeWithin, unused } from '@limpid/core/registry';
import { z } from 'zod';

import type { Scores } from '../evaluation/evaluator.js';
import { findScore, MonitoredScore, type Rule, rule } from '../evaluation/monitored-score.js';
import type { TrainingState } from '../optim/index.js';
import { oneOrMore } from '../runner/one-or-more.js';
import type { TrainingRunner } from '../runner/training-runner.js';
import type { Hook } from './hook.js';

const USUAL_ITERATIONS = 1000;

const alwaysSaved = z
  .literal(
    true,
    'a checkpoint always holds it, so that it resumes. Use latest.safetensors for the weights alone.',
  )
  .optional();

const options = z
  .strictObject({
    interval: z.int().optional(),
    byEpoch: z.boolean().optional(),
    saveBegin: z.int().nonnegative().default(0),
    saveLast: z.boolean().default(true),
    maxKeepCkpts: z.int().default(-1),
    saveBest: oneOrMore(z.string()).default([]),
    rule: oneOrMore(rule).default([]),
    greaterKeys: oneOrMore(z.string()).default([]),
    lessKeys: oneOrMore(z.string()).default([]),
    outDir: z.string().optional(),
    backendArgs: z
      .record(z.string(), z.unknown())
      .optional()
      .meta({ configKey: ['backend_args', 'file_client_args'] }),
    saveOptimizer: alwaysSaved,
    saveParamScheduler: alwaysSaved,
    filenameTmpl: unused,
    publishedKeys: unused,
  })
  .refine(
    (given) => [0, 1, given.saveBest.length].includes(given.rule.length),
    'give one rule, or one for each of save_best.',
  );

const savedBests = z.record(z.string(), z.coerce.number());

/** Asks for a checkpoint at intervals, and publishes the weights that score best. */
export class CheckpointHook implements Hook {
  readonly priority = 'VERY_LOW';
  readonly options: z.output<typeof options>;
  private readonly place: ConfigPlace;
  private monitored: MonitoredScore[] = [];
  private bests: Record<string, number> = {};

  constructor(given: z.output<typeof options>, place: ConfigPlace) {
    this.options = given;
    this.place = place;
  }

  async setUp(runner: TrainingRunner): Promise<void> {
    const place = placeWithin(this.place, 'save_best');
    for (const [index, wanted] of this.options.saveBest.entries()) {
      const name = findScore(wanted, await runner.scoreNames(), place);
      this.monitored.push(new MonitoredScore(name, this.ruleFor(name, index), place));
    }

    if (this.options.byEpoch && !runner.byEpoch) {
      runner.notify(
        `${this.place.path} counts epochs and train_cfg has none. Set by_epoch to false.`,
      );
    }
  }

  afterTrainIter(runner: TrainingRunner): void {
    const { byEpoch = runner.byEpoch, saveBegin } = this.options;
    const { interval = byEpoch ? 1 : USUAL_ITERATIONS } = this.options;
    const count = byEpoch ? runner.epoch : runner.iter;
    const isDue = interval > 0 && count >= saveBegin && (count - saveBegin) % interval === 0;

    if (isDue && (!byEpoch || runner.endsEpoch)) {
      runner.requestCheckpoint();
    }
  }

  async afterValEpoch(runner: TrainingRunner, scores: Scores): Promise<void> {
    for (const score of this.monitored) {
      if (score.improves(scores[score.name], this.bests[score.name])) {
        this.bests[score.name] = scores[score.name];
        await runner.publish(`best_${score.name}`);
      }
    }
  }

  afterTrain(runner: TrainingRunner): void {
    if (this.options.saveLast) {
      runner.requestCheckpoint();
    }
  }

  state(): TrainingState {
    return { tensors: new Map(), values: this.bests };
  }

  loadState({ values }: TrainingState): void {
    this.bests = savedBests.parse(values);
  }

  private ruleFor(name: string, index: number): Rule | undefined {
    const { rule: rules, greaterKeys, lessKeys } = this.options;
    if (rules.length > 0) {
      return rules[index] ?? rules[0];
    }
    if (greaterKeys.some((key) => name.includes(key))) {
      return 'greater';
    }
    return lessKeys.some((key) => name.includes(key)) ? 'less' : undefined;
  }
}

export const checkpointHook = defineComponent({
  kind: 'hook',
  scope: 'mmengine',
  name: 'CheckpointHook',
  options,
  create: (given, place) => new CheckpointHook(given, place),
});
