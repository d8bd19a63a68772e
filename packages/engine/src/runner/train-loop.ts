import { setImmediate } from 'node:timers/promises';

import type { DataSample } from '@limpid/core/contracts';
import { defineComponent } from '@limpid/core/registry';
import { z } from 'zod';

import type { TrainingRunner } from './training-runner.js';

export interface TrainLoopOptions {
  /** Whether the other options count epochs, or iterations. */
  readonly byEpoch: boolean;
  readonly length: number;
  readonly valBegin: number;
  readonly valInterval: number;
  /** Pairs of a count and the interval of validation from there on. */
  readonly dynamicIntervals?: readonly (readonly [number, number])[] | undefined;
}

/**
 * Runs a training's iterations and calls its hooks. As in MMEngine, a run that counts iterations is
 * one long epoch. A custom loop extends this class and overrides `runIter`.
 */
export class TrainLoop {
  readonly options: TrainLoopOptions;

  constructor(options: TrainLoopOptions) {
    this.options = options;
  }

  async run(runner: TrainingRunner): Promise<void> {
    // A checkpoint is written before the validation of the same iteration, so that may be owed.
    await this.validateIfDue(runner);
    if (runner.stopReason !== undefined) {
      return;
    }

    let askedAt = performance.now();
    for await (const samples of runner.loader.batches(runner.iter, runner.maxIters)) {
      await this.iterate(runner, samples, (performance.now() - askedAt) / 1000);
      await runner.saveRequestedCheckpoint();
      await this.validateIfDue(runner);
      if (runner.stopReason !== undefined) {
        return;
      }

      // Prefetched batches arrive without a turn of the event loop, which signals need.
      await setImmediate();
      runner.signal?.throwIfAborted();
      askedAt = performance.now();
    }
  }

  protected runIter(runner: TrainingRunner, samples: readonly DataSample[]): Promise<void> {
    return runner.trainStep(samples);
  }

  private async iterate(
    runner: TrainingRunner,
    samples: DataSample[],
    dataSeconds: number,
  ): Promise<void> {
    const { hooks } = runner;
    if (runner.iter % runner.epochLength === 0) {
      await hooks.call('beforeTrainEpoch', runner);
    }

    await hooks.call('beforeTrainIter', runner, { samples, dataSeconds });
    await this.runIter(runner, samples);
    runner.iter += 1;
    await hooks.call('afterTrainIter', runner, { samples, dataSeconds });

    if (runner.endsEpoch) {
      await hooks.call('afterTrainEpoch', runner);
    }
  }

  private async validateIfDue(runner: TrainingRunner): Promise<void> {
    const { byEpoch, length, valBegin, valInterval, dynamicIntervals = [] } = this.options;
    const count = byEpoch ? runner.iter / runner.epochLength : runner.iter;
    const interval = dynamicIntervals.findLast(([from]) => count >= from)?.[1] ?? valInterval;
    const isDue = count > 0 && count >= valBegin && (count % interval === 0 || count === length);

    if (isDue && runner.datasets.length > 0 && runner.lastValidation?.iter !== runner.iter) {
      await runner.validate();
    }
  }
}

const positive = z.int().positive();
const validationOptions = z.strictObject({
  valBegin: z.int().nonnegative().default(1),
  dynamicIntervals: z.array(z.tuple([positive, positive])).optional(),
});

export const iterationLoop = defineComponent({
  kind: 'loop',
  scope: 'mmengine',
  name: 'IterBasedTrainLoop',
  options: validationOptions.extend({ maxIters: positive, valInterval: positive.default(1000) }),
  create: ({ maxIters, ...rest }) => new TrainLoop({ ...rest, byEpoch: false, length: maxIters }),
});

export const epochLoop = defineComponent({
  kind: 'loop',
  scope: 'mmengine',
  name: 'EpochBasedTrainLoop',
  options: validationOptions.extend({ maxEpochs: positive, valInterval: positive.default(1) }),
  create: ({ maxEpochs, ...rest }) => new TrainLoop({ ...rest, byEpoch: true, length: maxEpochs }),
});
