import type { DataSample } from '@limpid/core/contracts';

import type { Scores } from '../evaluation/evaluator.js';
import type { TrainingState } from '../optim/index.js';
import type { Runner } from '../runner/runner.js';
import type { TrainingRunner } from '../runner/training-runner.js';

declare module '@limpid/core/registry' {
  interface ComponentKinds {
    hook: Hook;
  }
}

/** MMEngine's levels. At each stage lower numbers go first, and equals go in the config's order. */
export const PRIORITIES = {
  HIGHEST: 0,
  VERY_HIGH: 10,
  HIGH: 30,
  ABOVE_NORMAL: 40,
  NORMAL: 50,
  BELOW_NORMAL: 60,
  LOW: 70,
  VERY_LOW: 90,
  LOWEST: 100,
} as const;

export type Priority = keyof typeof PRIORITIES | number;

export interface TrainIteration {
  readonly samples: readonly DataSample[];
  /** How long the loop waited for the samples. */
  readonly dataSeconds: number;
}

export interface EvaluationIteration {
  /** After the iteration, each has its prediction as `pred`. */
  readonly samples: readonly DataSample[];
  /** The batch's position in its dataset. */
  readonly index: number;
  /** The dataset's name, where the loop has several. */
  readonly dataset: string | undefined;
}

type Done = void | Promise<void>;

/**
 * Code that runs at fixed stages of a run. Every member is optional.
 *
 * ```ts
 * const stopAtTarget: Hook = {
 *   afterValEpoch(runner, scores) {
 *     if (scores.PSNR > 32) runner.stop('PSNR passed 32 dB');
 *   },
 * };
 * ```
 */
export interface Hook {
  /** `NORMAL` unless given. A config's `priority` overrides it. */
  readonly priority?: Priority;

  /** Checks the hook against a training run, after the weights load and before anything is written. */
  setUp?(runner: TrainingRunner): Done;

  beforeRun?(runner: Runner): Done;
  afterRun?(runner: Runner): Done;

  beforeTrain?(runner: TrainingRunner): Done;
  beforeTrainEpoch?(runner: TrainingRunner): Done;
  beforeTrainIter?(runner: TrainingRunner, iteration: TrainIteration): Done;
  /** `runner.iter` already counts this iteration, and its scalars are in `runner.hub`. */
  afterTrainIter?(runner: TrainingRunner, iteration: TrainIteration): Done;
  afterTrainEpoch?(runner: TrainingRunner): Done;
  afterTrain?(runner: TrainingRunner): Done;

  beforeVal?(runner: TrainingRunner): Done;
  beforeValEpoch?(runner: TrainingRunner): Done;
  beforeValIter?(runner: TrainingRunner, iteration: EvaluationIteration): Done;
  afterValIter?(runner: TrainingRunner, iteration: EvaluationIteration): Done;
  afterValEpoch?(runner: TrainingRunner, scores: Scores): Done;
  afterVal?(runner: TrainingRunner): Done;

  beforeTest?(runner: Runner): Done;
  beforeTestEpoch?(runner: Runner): Done;
  beforeTestIter?(runner: Runner, iteration: EvaluationIteration): Done;
  afterTestIter?(runner: Runner, iteration: EvaluationIteration): Done;
  afterTestEpoch?(runner: Runner, scores: Scores): Done;
  afterTest?(runner: Runner): Done;

  /** Puts the weights to validate and publish into the trainer. A second call takes them out. */
  swapWeights?(): void;

  /** What a checkpoint keeps of the hook. The tensors stay the hook's own. */
  state?(): TrainingState;
  /** Gets that state back on a resume, after `setUp`. It must copy the tensors that it keeps. */
  loadState?(state: TrainingState): void;
  dispose?(): void;
}

export type Stage = Extract<keyof Hook, 'setUp' | `before${string}` | `after${string}`>;
