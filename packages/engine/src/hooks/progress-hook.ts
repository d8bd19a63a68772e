import { printNotice, ProgressBar } from '@limpid/core/command-kit';

import type { Scores } from '../evaluation/evaluator.js';
import type { Runner } from '../runner/runner.js';
import type { TrainingRunner } from '../runner/training-runner.js';
import type { Hook } from './hook.js';

const SHOWN_DIGITS = 5;

/** Keeps one line of progress on the terminal, and prints each validation's scores above it. */
export class ProgressHook implements Hook {
  readonly priority = 'LOW';
  private bar: ProgressBar | undefined;
  private batchesTested = 0;

  beforeTrain({ iter }: TrainingRunner): void {
    this.bar = new ProgressBar('train', { alreadyDone: iter });
  }

  afterTrainIter({ iter, maxIters, hub }: TrainingRunner): void {
    const losses = hub.names().filter((name) => /^loss|^l_/.test(name));
    const shown = losses.includes('loss') ? ['loss'] : losses;
    const means = Object.fromEntries(shown.map((name) => [name, hub.mean(name)]));
    this.bar?.update(iter, maxIters, `iter ${iter}/${maxIters}  ${describe(means)}`);
  }

  afterValEpoch({ iter }: TrainingRunner, scores: Scores): void {
    printNotice(`iter ${iter}  ${describe(scores)}`);
  }

  beforeTest(): void {
    this.bar = new ProgressBar('test');
  }

  afterTestIter({ datasets }: Runner): void {
    const total = datasets.reduce((sum, { loader }) => sum + loader.length, 0);
    this.bar?.update(++this.batchesTested, total);
  }

  dispose(): void {
    this.bar?.clear();
  }
}

function describe(scores: Scores): string {
  const parts = Object.entries(scores).map(
    ([name, score]) => `${name} ${score.toPrecision(SHOWN_DIGITS)}`,
  );
  return parts.join('  ');
}
