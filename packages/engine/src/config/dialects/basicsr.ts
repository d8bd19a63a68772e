/** BasicSR's option files, after `completeOptions`. */
import { z } from 'zod';

import { compact, type Config } from '../config-tree.js';
import { count, evaluators, experimentConfig, readLoaders } from './experiment.js';
import type { Section } from './section.js';
import { type Dialects, translationOf } from './task-dialects.js';

/** `completeOptions` adds these, as BasicSR does. They are not the user's, so they are not listed. */
const ADDED_KEYS = ['dist', 'rank', 'world_size', 'auto_resume', 'is_train'];
const ADDED_PATHS = [
  'experiments_root',
  'results_root',
  'models',
  'training_states',
  'visualization',
];

const LOADER_KEYS = ['batch_size_per_gpu', 'num_worker_per_gpu', 'use_shuffle'];
/** They work round the cost of restarting PyTorch's loader, or of copying a batch to a GPU. */
const PYTORCH_LOADER_KEYS = [
  'dataset_enlarge_ratio',
  'prefetch_mode',
  'num_prefetch_queue',
  'pin_memory',
  'persistent_workers',
];

const text = z.string().optional();

export function isBasicSr(config: Config): boolean {
  return 'model_type' in config && !('model' in config);
}

export function translateBasicSr(options: Section, dialects: Dialects): Config {
  const sections = options.choose('model_type', dialects.basicsrModels)(options);
  const [train, val, path, logger] = ['train', 'val', 'path', 'logger'].map((key) =>
    options.section(key),
  );
  const gpus = options.get(
    'num_gpu',
    z.union([z.int().nonnegative(), z.literal('auto')]).default(1),
  );

  const loaders = readLoaders(
    options.section('datasets'),
    (dataset) => ({
      // The recipe's batch is that of all its GPUs together.
      batchSize: dataset.get('batch_size_per_gpu', count) * (gpus === 'auto' ? 1 : gpus || 1),
      numWorkers: dataset.get('num_worker_per_gpu', z.int().nonnegative().optional()),
    }),
    (dataset) => datasetOf(dataset, dialects),
  );

  const pretrained = path.get('pretrain_network_g', text);
  const config = experimentConfig({
    name: options.get('name', z.string()),
    workDir: path.get('log', z.string()),
    seed: options.get('manual_seed', z.int().optional()),
    loaders,
    pretrained,
    resumeState: path.get('resume_state', text),
    savesImages: val.get('save_img', z.boolean().default(false)),
    training: loaders.train && {
      maxIters: train.get('total_iter', count),
      valInterval: val.get('val_freq', count.optional()),
      optimizer: optimizerOf(train.section('optim_g')),
      schedulers: [schedulerOf(train)],
      logger,
      usesTensorboard: logger.get('use_tb_logger', z.boolean().default(false)),
    },
  });

  ADDED_KEYS.forEach((key) => options.get(key));
  ADDED_PATHS.forEach((key) => path.get(key));
  // Each dataset has been given the scale.
  options.get('scale');
  readStrictness(path, 'strict_load_g');

  options.skip('dist_params', 'find_unused_parameters');
  path.skip('param_key_g', 'pretrain_network_d', 'param_key_d', 'strict_load_d');
  val.skip('suffix', 'pbar');
  logger.section('wandb').skip('project', 'resume_id');

  return compact({
    custom_imports: options.get('custom_imports'),
    ...config,
    load_options: pretrained && loadOptionsOf(path, 'train_dataloader' in config),
    ...evaluators(config, metricsOf(val.section('metrics'))),
    ...sections,
  });
}

function loadOptionsOf(path: Section, isTraining: boolean): Config | undefined {
  const isLenient = isTraining && !path.get('strict_load_g', z.boolean().default(true));
  const options = compact({
    prefix: path.get('param_key_g', text),
    strict: isLenient ? false : undefined,
  });
  return Object.keys(options).length > 0 ? options : undefined;
}

/** `network_d`, with the weights that `path` has it start from. */
export function basicSrDiscriminator(options: Section): Config {
  const path = options.section('path');
  const given = options.get('network_d', z.looseObject({}));
  const checkpoint = path.get('pretrain_network_d', z.string().optional());
  if (checkpoint === undefined) {
    return given;
  }

  const prefix = path.get('param_key_d', z.string().optional());
  const strict = path.get('strict_load_d', z.boolean().default(true));
  return {
    ...given,
    init_cfg: { type: 'Pretrained', checkpoint, strict, ...(prefix && { prefix }) },
  };
}

/** Loading is strict anyway, so only a wish for less that nothing has met is listed as not used. */
export function readStrictness(path: Section, key: string): void {
  if (path.peek(key) === true) {
    path.get(key);
  }
}

function datasetOf(dataset: Section, { basicsrDatasets }: Dialects): Config {
  dataset.skip(...LOADER_KEYS, ...PYTORCH_LOADER_KEYS);
  const type = dataset.get('type', z.string());
  // YAML reads the name of a dataset such as Urban's `100` as a number.
  const name = dataset.get('name', z.coerce.string().optional());
  const translate = translationOf(basicsrDatasets, type);
  return compact({ type, name, ...translate?.(dataset), ...dataset.rest() });
}

function optimizerOf(optimizer: Section): Config {
  return { type: optimizer.get('type', z.string()), ...optimizer.rest() };
}

function schedulerOf(train: Section): Config {
  const scheduler = train.section('scheduler');
  const warmupIter = train.get('warmup_iter', z.int().default(-1));
  return {
    type: scheduler.get('type', z.string()),
    ...scheduler.rest(),
    ...(warmupIter > 0 && { warmup_iter: warmupIter }),
  };
}

function metricsOf(metrics: Section): Config[] {
  return metrics.unreadKeys().map((name) => {
    const metric = metrics.section(name);
    // It steers only a line in BasicSR's log that recalls the best score so far.
    metric.skip('better');
    return { type: metric.get('type', z.string()), name, ...metric.rest() };
  });
}
