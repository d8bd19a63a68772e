import type { DataSample } from '@limpid/core/contracts';
import { withLayerRandom } from '@limpid/core/nn';
import { LimpidError } from '@limpid/fileio/base';
import { dispose, Random, type Tensor, tidy } from '@limpid/ops';

import type { DataLoader } from '../data/index.js';
import type { Scores } from '../evaluation/evaluator.js';
import {
  nestStates,
  type OptimWrapper,
  type OptimWrapperDict,
  type SchedulerSet,
  stateWithin,
} from '../optim/index.js';
import {
  encodeCheckpoint,
  type Progress,
  type SavedRun,
  snapshotWeights,
  type Weights,
} from './checkpoint-file.js';
import type { CheckpointStore } from './checkpoint-store.js';
import { Runner, type RunParts } from './runner.js';
import type { TrainLoop } from './train-loop.js';

export interface TrainingParts extends RunParts {
  readonly seed: number;
  readonly configDigests: Progress['configDigests'];
  readonly loop: TrainLoop;
  readonly loader: DataLoader;
  readonly optimWrapper: OptimWrapper | OptimWrapperDict;
  readonly schedulers: SchedulerSet;
  readonly checkpoints: CheckpointStore;
  readonly epochLength: number;
  readonly maxIters: number;
}

/** A training run in progress, as its hooks and its loop see it. */
export class TrainingRunner extends Runner {
  readonly loader: DataLoader;
  readonly optimWrapper: OptimWrapper | OptimWrapperDict;
  readonly schedulers: SchedulerSet;
  /** Whether `train_cfg` counts epochs. If not, the whole run is one epoch. */
  readonly byEpoch: boolean;
  /** In iterations. */
  readonly epochLength: number;
  readonly maxIters: number;

  lastValidation: Progress['lastValidation'];
  stopReason: string | undefined;

  private readonly parts: TrainingParts;
  private wantsCheckpoint = false;
  private knownScoreNames: Promise<string[]> | undefined;
  /** An interrupted validation runs again, so its checkpoint disowns what it had logged. */
  private marksBeforeValidation: Progress['logMarks'] | undefined;

  constructor(parts: TrainingParts) {
    super(parts);
    this.parts = parts;
    this.loader = parts.loader;
    this.optimWrapper = parts.optimWrapper;
    this.schedulers = parts.schedulers;
    this.byEpoch = parts.loop.options.byEpoch;
    this.epochLength = parts.epochLength;
    this.maxIters = parts.maxIters;
  }

  /** The number of epochs finished. */
  get epoch(): number {
    return Math.floor(this.iter / this.epochLength);
  }

  /** Whether the iteration just finished was the last of its epoch. */
  get endsEpoch(): boolean {
    return this.iter > 0 && this.iter % this.epochLength === 0;
  }

  /** Ends training after this iteration. */
  stop(reason: string): void {
    this.stopReason = reason;
  }

  /** The checkpoint is written once every hook has seen the iteration, so that it holds them all. */
  requestCheckpoint(): void {
    this.wantsCheckpoint = true;
  }

  /** Saves the trained network alone, as `<name>.safetensors` beside the checkpoints. */
  async publish(name: string): Promise<void> {
    await this.parts.checkpoints.publish(name, await this.weights());
  }

  /** The names that validation will report. The first call scores one batch to learn them. */
  scoreNames(): Promise<string[]> {
    return (this.knownScoreNames ??= this.evaluationLoop.scoreNames(this));
  }

  override log(mode: 'train' | 'val', values: Scores): Promise<void> {
    const epoch = this.byEpoch ? Math.ceil(this.iter / this.epochLength) : undefined;
    return this.visualizer.addScalars({ mode, step: this.iter, epoch, values });
  }

  async train(): Promise<void> {
    await this.hooks.call('beforeRun', this);
    await this.hooks.call('beforeTrain', this);

    try {
      await this.parts.loop.run(this);
    } catch (error) {
      if (this.signal?.aborted && error === this.signal.reason) {
        this.notify(`Saved ${await this.saveCheckpoint()}. Resume to carry on from it.`);
      }
      throw error;
    }

    await this.hooks.call('afterTrain', this);
    await (this.wantsCheckpoint
      ? this.saveCheckpoint()
      : this.parts.checkpoints.saveLatest(await this.weights()));
    await this.hooks.call('afterRun', this);
  }

  /** Updates the weights from one batch, and records the step's scalars in the hub. */
  async trainStep(samples: readonly DataSample[]): Promise<void> {
    const { iter, maxIters, optimWrapper } = this;
    const settings = optimWrapper.report();
    const random = new Random(this.parts.seed, 'step', iter);
    const outputs = withLayerRandom(new Random(this.parts.seed, 'layers', iter), () =>
      tidy(() => this.trainer.trainStep(samples, optimWrapper, { iter, maxIters, random })),
    );

    const values = await readScalars({ ...outputs, ...gradientNorms(optimWrapper) }).finally(() =>
      dispose(outputs),
    );
    for (const [name, value] of Object.entries(values)) {
      if (!Number.isFinite(value)) {
        throw await this.divergence(`${name} is ${value} at iteration ${iter + 1}`);
      }
    }
    this.hub.record({ ...values, ...settings });
  }

  async validate(): Promise<void> {
    const { hooks } = this;
    this.marksBeforeValidation = await this.visualizer.marks();
    await hooks.call('beforeVal', this);
    await hooks.call('beforeValEpoch', this);

    const scores = await this.inInference(() =>
      this.evaluationLoop.run(this, {
        before: (iteration) => hooks.call('beforeValIter', this, iteration),
        after: (iteration) => hooks.call('afterValIter', this, iteration),
      }),
    );

    this.lastValidation = { iter: this.iter, scores };
    this.marksBeforeValidation = undefined;
    await hooks.call('afterValEpoch', this, scores);
    await hooks.call('afterVal', this);
  }

  async saveRequestedCheckpoint(): Promise<void> {
    if (this.wantsCheckpoint) {
      await this.saveCheckpoint();
    }
  }

  /** Takes up a checkpoint's state. The trainer's own weights load earlier, before hooks set up. */
  restore({ progress, state }: SavedRun): void {
    this.iter = progress.iter;
    this.lastValidation = progress.lastValidation;
    this.hub.loadState(progress.hub);
    this.optimWrapper.loadState(stateWithin(state, 'optimizer'));
    this.schedulers.loadState(stateWithin(state, 'schedulers'));

    for (const key of this.hooks.loadState(stateWithin(state, 'hooks'))) {
      this.notify(`The checkpoint has no state for ${key}, which starts afresh.`);
    }
    // Whoever changes the hook that stopped a run means to go on.
    if (progress.configDigests.custom_hooks === this.parts.configDigests.custom_hooks) {
      this.stopReason = progress.stopReason;
    }
  }

  private async saveCheckpoint(): Promise<string> {
    const { seed, configDigests, checkpoints } = this.parts;
    const { iter, lastValidation, stopReason } = this;
    this.wantsCheckpoint = false;

    // A step can spoil the weights and still report a finite loss.
    for (const [name, parameter] of this.trainer.namedParameters()) {
      if (!(await parameter.data()).every(Number.isFinite)) {
        throw await this.divergence(`${name} is not finite after iteration ${iter}`);
      }
    }

    const weights = await this.weights();
    const logMarks = this.marksBeforeValidation ?? (await this.visualizer.marks());
    const progress = {
      iter,
      seed,
      lastValidation,
      stopReason,
      configDigests,
      logMarks,
      hub: this.hub.state(),
    };
    const state = nestStates({
      model: { tensors: this.trainer.stateDict(), values: null },
      optimizer: this.optimWrapper.state(),
      schedulers: this.schedulers.state(),
      hooks: this.hooks.state(),
    });

    const uri = await checkpoints.save(iter, await encodeCheckpoint(weights, { progress, state }));
    await checkpoints.saveLatest(weights);
    return uri;
  }

  private weights(): Promise<Weights> {
    return this.inInference(() => snapshotWeights(this.trainer.product()));
  }

  private async divergence(symptom: string): Promise<LimpidError> {
    const newest = await this.parts.checkpoints.newest();
    const kept = newest
      ? `The last good checkpoint is ${newest}.`
      : 'No checkpoint had been saved.';
    return new LimpidError(
      `training diverged: ${symptom}. ${kept} Try a lower learning rate, or optim_wrapper.clip_grad.`,
    );
  }
}

function gradientNorms(optimWrapper: OptimWrapper | OptimWrapperDict): Record<string, Tensor> {
  const norms = [...optimWrapper.wrappers()].flatMap(([name, { gradientNorm }]) =>
    gradientNorm ? [[name ? `${name}.grad_norm` : 'grad_norm', gradientNorm] as const] : [],
  );
  return Object.fromEntries(norms);
}

async function readScalars(
  outputs: Record<string, Tensor | number>,
): Promise<Record<string, number>> {
  const values: Record<string, number> = {};
  for (const [name, output] of Object.entries(outputs)) {
    if (typeof output !== 'number' && output.size !== 1) {
      throw new LimpidError(
        `the model's trainStep must return scalars, but "${name}" has ${output.size} values.`,
      );
    }
    values[name] = typeof output === 'number' ? output : (await output.data())[0];
  }
  return values;
}
