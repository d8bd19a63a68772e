/** The option files of EDVR's repository, which BasicSR's grew out of. */
import { join } from 'node:path';

import { isRecord } from '@limpid/core/registry';
import { z } from 'zod';

import { compact, type Config } from '../config-tree.js';
import {
  debugName,
  expandHomes,
  isDebugName,
  phaseOf,
  withDebugIntervals,
} from './basicsr-options.js';
import { readStrictness } from './basicsr.js';
import { count, evaluators, experimentConfig, readLoaders } from './experiment.js';
import type { Section } from './section.js';
import type { Dialects } from './task-dialects.js';

const counts = z.array(count);
const weights = z.array(z.number());
const text = z.string().optional();

const SCHEMES = { MultiStepLR: multiStep, CosineAnnealingLR_Restart: cosineRestart };

/** A project that grew out of EDVR's may call its network otherwise, but keeps the training keys. */
export function isEdvr(config: Config): boolean {
  const trainsAsEdvr = isRecord(config.train) && 'lr_G' in config.train;
  return typeof config.model === 'string' && ('network_G' in config || trainsAsEdvr);
}

/** Adds what EDVR's own parser adds: the debug mode, and each dataset's phase and scale. */
export function completeEdvrOptions(given: Config, debug: boolean): Config {
  const complete = (section: unknown, more: Config = {}): unknown =>
    isRecord(section) ? { ...expandHomes(section), ...more } : section;

  const name = typeof given.name === 'string' ? debugName(given.name, debug) : given.name;
  const datasets = Object.entries(isRecord(given.datasets) ? given.datasets : {}).map(
    ([key, dataset]) =>
      [key, complete(dataset, { phase: phaseOf(key), scale: given.scale })] as const,
  );
  const options = {
    ...given,
    name,
    datasets: Object.fromEntries(datasets),
    path: complete(given.path),
  };

  const isDebugRun = isRecord(given.train) && typeof name === 'string' && isDebugName(name);
  return isDebugRun ? withDebugIntervals(options, 'train') : options;
}

export function translateEdvr(options: Section, dialects: Dialects): Config {
  const sections = options.choose('model', dialects.edvrModels)(options);
  const [train, path, logger] = ['train', 'path', 'logger'].map((key) => options.section(key));
  const name = options.get('name', z.string());

  const loaders = readLoaders(
    options.section('datasets'),
    (dataset) => ({
      batchSize: dataset.get('batch_size', count),
      numWorkers: dataset.get('n_workers', z.int().nonnegative().optional()),
    }),
    (dataset) => dataset.choose('mode', dialects.edvrDatasets)(dataset),
  );

  const config = experimentConfig({
    name,
    workDir: join(loaders.train ? 'experiments' : 'results', name),
    seed: train.get('manual_seed', z.int().optional()),
    loaders,
    pretrained: path.get('pretrain_model_G', text),
    resumeState: path.get('resume_state', text),
    savesImages: true,
    training: loaders.train && {
      maxIters: train.get('niter', count),
      valInterval: train.get('val_freq', count.optional()),
      optimizer: optimizerOf(train),
      schedulers: [train.choose('lr_scheme', SCHEMES)(train), ...warmUp(train)],
      logger,
      usesTensorboard: options.get('use_tb_logger', z.boolean().default(false)),
    },
  });

  readStrictness(path, 'strict_load');
  options.skip('gpu_ids', 'suffix', 'distortion');
  return compact({
    custom_imports: options.get('custom_imports'),
    ...config,
    ...metricsOf(options, config),
    ...sections,
  });
}

function optimizerOf(train: Section): Config {
  return {
    type: 'Adam',
    lr: train.get('lr_G', z.number()),
    betas: [train.get('beta1', z.number()), train.get('beta2', z.number())],
    weight_decay: train.get('weight_decay_G', z.number().default(0)),
  };
}

function multiStep(train: Section): Config {
  return compact({
    type: 'MultiStepRestartLR',
    milestones: train.get('lr_steps', counts),
    gamma: train.get('lr_gamma', z.number()),
    restarts: train.get('restarts', counts.optional()),
    restart_weights: train.get('restart_weights', weights.optional()),
  });
}

/** EDVR weights each restart, as MMEngine does, but does not list the first period's weight. */
function cosineRestart(train: Section): Config {
  const periods = train.get('T_period', counts);
  const restarts = train.get('restarts', counts.default([]));

  const starts = periods.slice(1).map((_, index) => sum(periods.slice(0, index + 1)));
  if (restarts.join() !== starts.join()) {
    throw train.error(
      'restarts',
      `must be [${starts.join(', ')}], where the periods of T_period end.`,
    );
  }
  return {
    type: 'mmengine.CosineRestartLR',
    by_epoch: false,
    periods,
    restart_weights: [
      1,
      ...train.get('restart_weights', weights.default([])).slice(0, starts.length),
    ],
    eta_min: train.get('eta_min', z.number().default(0)),
  };
}

function warmUp(train: Section): Config[] {
  const end = train.get('warmup_iter', z.int().default(-1));
  return end > 1
    ? [{ type: 'mmengine.LinearLR', by_epoch: false, start_factor: 1 / end, end }]
    : [];
}

/** EDVR's scripts fix the metrics: PSNR to validate, and PSNR and SSIM, on RGB and on Y, to test. */
function metricsOf(options: Section, config: Config): Config {
  const scale = options.get('scale', count);
  const border = options.get('crop_border', z.int().nonnegative().default(scale));

  const tests = ['psnr', 'ssim'].flatMap((name) => [
    { type: `calculate_${name}`, name, crop_border: border },
    { type: `calculate_${name}`, name: `${name}_y`, crop_border: border, test_y_channel: true },
  ]);
  return evaluators(config, [{ type: 'calculate_psnr', crop_border: scale }], tests);
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
