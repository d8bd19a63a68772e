/** What BasicSR's and EDVR's option files both describe, and its MMEngine form. */
import { z } from 'zod';

import { compact, type Config } from '../config-tree.js';
import { isDebugName, phaseOf } from './basicsr-options.js';
import type { Section } from './section.js';

export const count = z.int().positive();

interface Training {
  readonly maxIters: number;
  readonly valInterval?: number;
  readonly optimizer: Config;
  readonly schedulers: readonly Config[];
  readonly logger: Section;
  readonly usesTensorboard: boolean;
}

interface Experiment {
  readonly name: string;
  readonly workDir: string;
  readonly seed?: number;
  readonly loaders: Loaders;
  /** Left out by a file that only tests. */
  readonly training?: Training;
  readonly pretrained?: string;
  readonly resumeState?: string;
  readonly savesImages: boolean;
}

interface Loaders {
  readonly train?: Config;
  readonly val: readonly Config[];
  readonly test: readonly Config[];
}

interface LoaderSettings {
  readonly batchSize: number;
  readonly numWorkers?: number;
}

export function experimentConfig(experiment: Experiment): Config {
  const { name, loaders, training, resumeState } = experiment;
  const validates = loaders.val.length > 0 && training?.valInterval !== undefined;
  // Upstream's test script scores every dataset that a file names.
  const tested = [...loaders.val, ...loaders.test];

  return compact({
    default_scope: 'basicsr',
    experiment_name: name,
    work_dir: experiment.workDir,
    randomness: experiment.seed === undefined ? undefined : { seed: experiment.seed },
    load_from: resumeState ?? experiment.pretrained,
    resume: resumeState === undefined ? undefined : true,
    train_dataloader: loaders.train,
    ...(training && trainingSections(training, name)),
    ...(validates && { val_dataloader: loaders.val, val_cfg: { type: 'ValLoop' } }),
    ...(tested.length > 0 && { test_dataloader: tested, test_cfg: { type: 'TestLoop' } }),
    custom_hooks: experiment.savesImages ? [{ type: 'mmagic.BasicVisualizationHook' }] : undefined,
  });
}

/** Gives each loop that the config has its metrics. */
export function evaluators(config: Config, val: readonly Config[], test = val): Config {
  return {
    ...('val_dataloader' in config && { val_evaluator: val }),
    ...('test_dataloader' in config && { test_evaluator: test }),
  };
}

/** Sorts `datasets` by phase. `settingsOf` reads its keys first, and `datasetOf` gets the rest. */
export function readLoaders(
  datasets: Section,
  settingsOf: (train: Section) => LoaderSettings,
  datasetOf: (dataset: Section) => Config,
): Loaders {
  const loaders: Record<string, Config[]> = { train: [], val: [], test: [] };

  for (const key of datasets.keys()) {
    const phase = phaseOf(key);
    if (!Object.hasOwn(loaders, phase) || (phase === 'train' && loaders.train.length > 0)) {
      throw datasets.error(key, 'must be the one train, or val, val_2, …, or test, test_2, ….');
    }
    const section = datasets.section(key);
    const settings = phase === 'train' ? trainingLoader(section, settingsOf(section)) : {};
    loaders[phase].push({ ...settings, dataset: datasetOf(section) });
  }
  return { train: loaders.train[0], val: loaders.val, test: loaders.test };
}

function trainingLoader(section: Section, { batchSize, numWorkers }: LoaderSettings): Config {
  const shuffle = section.get('use_shuffle', z.boolean().default(true));
  return compact({
    batch_size: batchSize,
    num_workers: numWorkers,
    sampler: { type: 'InfiniteSampler', shuffle },
  });
}

function trainingSections(training: Training, name: string): Config {
  const { logger } = training;
  const usesTensorboard = training.usesTensorboard && !isDebugName(name);
  const backends = ['LocalVisBackend', ...(usesTensorboard ? ['TensorboardVisBackend'] : [])];

  return {
    train_cfg: compact({
      type: 'IterBasedTrainLoop',
      max_iters: training.maxIters,
      val_interval: training.valInterval,
    }),
    optim_wrapper: { optimizer: training.optimizer },
    param_scheduler: training.schedulers,
    default_hooks: {
      logger: compact({ type: 'LoggerHook', interval: logger.get('print_freq', count.optional()) }),
      checkpoint: compact({
        type: 'CheckpointHook',
        interval: logger.get('save_checkpoint_freq', count.optional()),
        by_epoch: false,
      }),
    },
    visualizer: { vis_backends: backends.map((type) => ({ type })) },
  };
}
