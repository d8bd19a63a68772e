import { join } from 'node:path';

import { ConfigError } from '@limpid/core/registry';
import { loadState } from '@limpid/core/weights';
import { tidy, useBackend } from '@limpid/ops';

import type { Scores } from '../evaluation/evaluator.js';
import { CheckpointHook } from '../hooks/checkpoint-hook.js';
import { checkTwinIsMoved } from '../hooks/ema-hooks.js';
import { buildOptimWrapper, buildSchedulers } from '../optim/index.js';
import { Assembly } from './assembly.js';
import { materialise, trainerWeights } from './checkpoint-file.js';
import { CheckpointStore, LATEST } from './checkpoint-store.js';
import { type ConfigSource, RunConfig, type RunOptions } from './run-config.js';
import {
  findStartingPoint,
  reportChangedSections,
  type StartingPoint,
  type StartOptions,
} from './starting-point.js';
import { TrainLoop } from './train-loop.js';
import { TrainingRunner } from './training-runner.js';
import { removeUnfinishedFiles, saveResolvedConfig } from './work-dir.js';

export interface TrainOptions extends RunOptions, StartOptions {}

export interface TrainResult {
  /** The path of `latest.safetensors`. */
  readonly weights: string;
  readonly workDir: string;
  readonly iterations: number;
  /** Those of the last validation. */
  readonly scores: Scores;
  /** Why a hook ended the run early, if one did. */
  readonly stopReason?: string | undefined;
}

/**
 * Trains the model of a config. Nothing is written until the whole config has been checked. When
 * `signal` aborts, a checkpoint is saved and the promise rejects with the signal's reason.
 *
 * @example
 * const modules = [import.meta.resolve('@limpid/sr/training')];
 * const { weights } = await train('configs/sr/smoke.yaml', { modules, resume: true });
 */
export async function train(
  source: ConfigSource,
  options: TrainOptions = {},
): Promise<TrainResult> {
  const config = await RunConfig.open(source, options);
  const { workDir, name, notify } = config;
  const assembly = new Assembly(config, options);

  return assembly.run(async () => {
    const checkpointHook = assembly.hooks.all.find((hook) => hook instanceof CheckpointHook);
    const store = new CheckpointStore(workDir, checkpointHook?.options);
    const start = await findStartingPoint(config, store, options);

    await useBackend(options.backend, { threads: options.threads });
    const runner = await buildRunner(config, assembly, store, start);
    await setUp(runner, config, assembly, start);
    config.reportUnused();
    options.signal?.throwIfAborted();

    const resolved = config.resolved(start.seed);
    await store.remove(start.obsolete);
    for (const folder of new Set([workDir, store.folder])) {
      await removeUnfinishedFiles(folder);
    }
    await saveResolvedConfig(workDir, resolved);
    await runner.visualizer.open(
      { folder: workDir, name, config: resolved, resuming: start.resuming, notify },
      start.stored?.progress.logMarks,
    );

    await runner.train();
    const { iter: iterations, lastValidation, stopReason } = runner;
    return {
      weights: join(workDir, LATEST),
      workDir,
      iterations,
      scores: lastValidation?.scores ?? {},
      stopReason,
    };
  });
}

/** The quick checks come first, and the datasets, which are slow to verify, last. */
async function buildRunner(
  config: RunConfig,
  assembly: Assembly,
  checkpoints: CheckpointStore,
  { seed, stored }: StartingPoint,
): Promise<TrainingRunner> {
  const { settings, notify } = config;
  const loop = buildLoop(config);
  const validation = assembly.planEvaluation('val');
  assembly.planEvaluation('test');

  const trainer = await assembly.trainer(seed, stored ? 'resume' : 'train');
  checkTwinIsMoved(trainer, assembly.hooks.all, config.at('model'));
  const optimWrapper = assembly.own(
    buildOptimWrapper(trainer, required(config, 'optim_wrapper', settings.optimWrapper), {
      ...config.at('optim_wrapper'),
      notify,
    }),
  );

  const section = required(config, 'train_dataloader', settings.trainDataloader);
  assembly.checkLoader(section, config.at('train_dataloader'));
  const loader = await assembly.loader(section, config.at('train_dataloader'), seed);
  const { byEpoch, length } = loop.options;
  const maxIters = byEpoch ? length * loader.length : length;

  if (settings.autoScaleLr?.enable) {
    const factor = loader.batchSize / settings.autoScaleLr.baseBatchSize;
    optimWrapper.scaleLearningRate(factor);
    notify(`auto_scale_lr multiplies the learning rate by ${factor}.`);
  }
  optimWrapper.planRun(maxIters);
  const schedulers = buildSchedulers(optimWrapper, settings.paramScheduler, {
    ...config.at('param_scheduler'),
    maxIters,
    maxEpochs: byEpoch ? length : undefined,
    epochLength: loader.length,
  });

  return new TrainingRunner({
    ...(await assembly.runParts(trainer, validation, seed)),
    seed,
    configDigests: config.digests(),
    loop,
    loader,
    optimWrapper,
    schedulers,
    checkpoints,
    epochLength: byEpoch ? loader.length : maxIters,
    maxIters,
  });
}

/** Without a `type`, `by_epoch` chooses the loop, or else whichever length is given. */
function buildLoop(config: RunConfig): TrainLoop {
  const place = config.at('train_cfg');
  const section = required(config, 'train_cfg', config.settings.trainCfg);
  const { by_epoch: byEpoch = 'max_epochs' in section, ...rest } = section;
  const type = byEpoch ? 'EpochBasedTrainLoop' : 'IterBasedTrainLoop';

  const loop = config.build('loop', { type, ...rest }, place).product;
  if (!(loop instanceof TrainLoop)) {
    throw new ConfigError(place, 'must name a loop that trains, such as IterBasedTrainLoop.');
  }
  if ('by_epoch' in section && byEpoch !== loop.options.byEpoch) {
    throw new ConfigError(place, ': by_epoch must be true or false, and agree with the type.');
  }
  return loop;
}

/** Loads the weights before the hooks set up, so that an average starts from them. */
async function setUp(
  runner: TrainingRunner,
  config: RunConfig,
  { weights }: Assembly,
  { stored }: StartingPoint,
): Promise<void> {
  const { loadFrom, loadOptions } = config.settings;
  if (stored) {
    const saved = trainerWeights(stored);
    runner.trainer.makeRoom?.((key) => saved.get(key)?.shape);
    loadState(runner.trainer, saved, { source: stored.uri });
    if (stored.config) {
      runner.trainer.inherit?.(stored.config, stored.uri);
    }
  } else if (loadFrom !== undefined) {
    await weights.loadProduct(runner.trainer, { ...loadOptions, checkpoint: loadFrom });
    await weights.loadCompanions(runner.trainer, loadFrom);
  } else if (loadOptions) {
    config.noteUnused('load_options (there is no load_from)');
  }

  // Scoring one batch now shows a fault in validation before hours of training do.
  await runner.scoreNames();
  await runner.hooks.call('setUp', runner);
  if (stored) {
    tidy(() => runner.restore(materialise(stored)));
    reportChangedSections(config, stored);
  }
}

function required<Section>(config: RunConfig, key: string, section: Section | undefined): Section {
  if (section === undefined) {
    throw new ConfigError(config.at(key), 'is missing, and training needs it.');
  }
  return section;
}
