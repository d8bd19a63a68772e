import { defineComponent, unused } from '@limpid/core/registry';
import { z } from 'zod';

import type { Scores } from '../evaluation/evaluator.js';
import type { Runner } from '../runner/runner.js';
import type { TrainingRunner } from '../runner/training-runner.js';
import type { Hook } from './hook.js';

/** Settings are logged as they stand. Everything else is noisy, and is averaged. */
const SETTING = /(^|\.)(lr|momentum)$/;
const MEGABYTE = 2 ** 20;

const options = z.strictObject({
  interval: z.int().positive().default(10),
  ignoreLast: z.boolean().default(true),
  logMetricByEpoch: unused,
  intervalExpName: unused,
  outDir: unused,
  outSuffix: unused,
  keepLocal: unused,
  backendArgs: unused,
  fileClientArgs: unused,
});

/** Sends the message hub's scalars, and every score, to the visualizer. */
class LoggerHook implements Hook {
  readonly priority = 'BELOW_NORMAL';
  private readonly options: z.output<typeof options>;

  constructor(given: z.output<typeof options>) {
    this.options = given;
  }

  async afterTrainIter(runner: TrainingRunner): Promise<void> {
    const { interval, ignoreLast } = this.options;
    const { hub, iter, maxIters, endsEpoch } = runner;
    if (iter % interval !== 0 && iter !== maxIters && (ignoreLast || !endsEpoch)) {
      return;
    }

    const scalars = hub
      .names()
      .map((name) => [name, SETTING.test(name) ? hub.latest(name) : hub.mean(name)] as const);
    const memory = Math.round(process.memoryUsage.rss() / MEGABYTE);
    await runner.log('train', { ...Object.fromEntries(scalars), memory });
  }

  afterValEpoch(runner: Runner, scores: Scores): Promise<void> {
    return runner.log('val', scores);
  }

  afterTestEpoch(runner: Runner, scores: Scores): Promise<void> {
    return runner.log('test', scores);
  }
}

export const loggerHook = defineComponent({
  kind: 'hook',
  scope: 'mmengine',
  name: 'LoggerHook',
  options,
  create: (given) => new LoggerHook(given),
});
