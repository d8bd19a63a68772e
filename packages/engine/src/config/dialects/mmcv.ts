/** OpenMMLab's 0.x configs, written for MMCV's runner, as the MMEngine migration guides map them. */
import { componentConfig, isRecord } from '@limpid/core/registry';
import { z } from 'zod';

import { compact, type Config } from '../config-tree.js';
import { count } from './experiment.js';
import { DataTranslation } from './mmcv-data.js';
import { type RunLength, schedulersOf } from './mmcv-schedules.js';
import type { Section } from './section.js';
import { type Dialects, translationOf } from './task-dialects.js';

const OLD_KEYS = [
  'data',
  'runner',
  'total_iters',
  'total_epochs',
  'lr_config',
  'checkpoint_config',
  'log_config',
];
const NEW_KEYS = [
  'train_dataloader',
  'val_dataloader',
  'test_dataloader',
  'optim_wrapper',
  'param_scheduler',
  'default_hooks',
];

/** They set up GPUs, processes, or the runner that no longer exists. */
const INAPPLICABLE_KEYS = [
  'workflow',
  'dist_params',
  'gpu_ids',
  'gpus',
  'cudnn_benchmark',
  'find_unused_parameters',
  'use_ddp_wrapper',
  'mp_start_method',
  'opencv_num_threads',
  'visual_config',
];

const LOG_BACKENDS: Readonly<Record<string, string>> = {
  TextLoggerHook: 'LocalVisBackend',
  TensorboardLoggerHook: 'TensorboardVisBackend',
  MlflowLoggerHook: 'MLflowVisBackend',
};

/** MMEngine ignores old keys, and many newer configs still carry some. */
export function isMmcv(config: Config): boolean {
  const has = (key: string): boolean => key in config;
  return OLD_KEYS.some(has) && !NEW_KEYS.some(has);
}

export function translateMmcv(root: Section, dialects: Dialects): Config {
  root.skip(...INAPPLICABLE_KEYS);
  const run = runLengthOf(root);
  const data = new DataTranslation(
    root.section('data'),
    run?.byEpoch ?? false,
    dialects.mmcvDatasets,
    translationOf(dialects.mmcvPipelines, String(root.section('model').peek('type'))),
  );
  const sections = modelSections(root, dialects, data.preprocessor);

  const config = compact({
    ...data.loaders,
    ...(run && trainingSections(root, run)),
    ...evaluationSections(root.section('evaluation'), data.loaders, sections.test_evaluator),
    ...hookSections(root, run?.byEpoch ?? false),
    ...startSections(root),
    ...sections,
  });
  if (!('test_dataloader' in config)) {
    delete config.test_evaluator;
  }
  // What is left is spelt the same today, such as work_dir, or is one of the file's variables.
  return { ...root.rest(), ...config };
}

function runLengthOf(root: Section): RunLength | undefined {
  const runner = root.section('runner');
  runner.get('type');
  const iters =
    runner.get('max_iters', count.optional()) ?? root.get('total_iters', count.optional());
  const epochs =
    runner.get('max_epochs', count.optional()) ?? root.get('total_epochs', count.optional());
  root.skip('total_iters', 'total_epochs');

  if (iters !== undefined && epochs !== undefined) {
    throw root.error('runner', 'is given a length in both iterations and epochs. Keep one.');
  }
  const length = iters ?? epochs;
  return length === undefined ? undefined : { byEpoch: iters === undefined, length };
}

/** The top-level `train_cfg` and `test_cfg` of that time were arguments of the model. */
function modelSections(root: Section, { mmcvModels }: Dialects, preprocessor?: Config): Config {
  if (!root.has('model')) {
    return {};
  }
  const model = root.section('model');
  const type = model.get('type', z.string());

  const sections = translationOf(mmcvModels, type)?.(root) ?? {
    model: compact({
      type,
      train_cfg: root.get('train_cfg'),
      test_cfg: root.get('test_cfg'),
      ...model.rest(),
    }),
  };
  return {
    ...sections,
    model: compact({ data_preprocessor: preprocessor, ...(sections.model as Config) }),
  };
}

function trainingSections(root: Section, run: RunLength): Config {
  const evaluation = root.section('evaluation');
  evaluation.get('by_epoch', z.literal(run.byEpoch).optional());
  const train_cfg = compact({
    type: run.byEpoch ? 'EpochBasedTrainLoop' : 'IterBasedTrainLoop',
    [run.byEpoch ? 'max_epochs' : 'max_iters']: run.length,
    val_interval: evaluation.get('interval', count.optional()),
    val_begin: evaluation.get('start', count.optional()),
  });

  const optimizers = root.section(root.has('optimizers') ? 'optimizers' : 'optimizer');
  const schedule = (optimizer: Section): Config[] =>
    schedulersOf(root, run, () => optimizer.get('lr', z.number().positive()));

  if (optimizers.has('type') || optimizers.keys().length === 0) {
    return {
      train_cfg,
      optim_wrapper: wrapperOf(optimizers, root),
      param_scheduler: schedule(optimizers),
    };
  }
  const byName = (translate: (optimizer: Section) => unknown): Config =>
    Object.fromEntries(
      optimizers.keys().map((name) => [name, translate(optimizers.section(name))]),
    );
  return {
    train_cfg,
    optim_wrapper: byName((optimizer) => wrapperOf(optimizer, root)),
    param_scheduler: byName(schedule),
  };
}

function wrapperOf(optimizer: Section, root: Section): Config {
  const hook = root.section('optimizer_config');
  const isHalf =
    root.get('fp16') !== undefined || /Fp16/.test(hook.get('type', z.string().default('')));

  return compact({
    type: isHalf ? 'AmpOptimWrapper' : 'OptimWrapper',
    constructor: optimizer.get('constructor'),
    paramwise_cfg: optimizer.get('paramwise_cfg'),
    optimizer: { type: optimizer.get('type', z.string()), ...optimizer.rest() },
    clip_grad: hook.get('grad_clip'),
    accumulative_counts: hook.get('cumulative_iters'),
  });
}

/** Metrics are named in `evaluation`, unless the model's translation found them elsewhere. */
function evaluationSections(evaluation: Section, loaders: Config, found: unknown): Config {
  const named = evaluation.get('metrics') ?? evaluation.get('metric') ?? [];
  const metrics =
    found ??
    [named].flat().map((metric: unknown) => (isRecord(metric) ? metric : { type: metric }));
  evaluation.skip('type', 'gpu_collect', 'tmpdir');

  return {
    ...('val_dataloader' in loaders && { val_evaluator: metrics, val_cfg: { type: 'ValLoop' } }),
    ...('test_dataloader' in loaders && {
      test_evaluator: metrics,
      test_cfg: { type: 'TestLoop' },
    }),
  };
}

function hookSections(root: Section, byEpoch: boolean): Config {
  const [checkpoint, log, evaluation] = ['checkpoint_config', 'log_config', 'evaluation'].map(
    (key) => root.section(key),
  );
  checkpoint.skip('meta', 'create_symlink', 'sync_buffer');

  const backends = log.sections('hooks').flatMap((hook) => {
    const type = hook.peek('type');
    const isKnown = typeof type === 'string' && Object.hasOwn(LOG_BACKENDS, type);
    hook.skip('by_epoch', 'log_dir', 'log_model');
    return isKnown
      ? [
          {
            type: hook.choose('type', LOG_BACKENDS),
            ...(type === 'MlflowLoggerHook' && hook.rest()),
          },
        ]
      : [];
  });

  const savesImages = evaluation.get('save_image', z.boolean().default(false));
  const hooks = [
    ...root.get('custom_hooks', z.array(componentConfig).default([])),
    ...(savesImages ? [{ type: 'mmagic.BasicVisualizationHook' }] : []),
  ];

  return compact({
    default_hooks: {
      logger: compact({ type: 'LoggerHook', interval: log.get('interval', count.optional()) }),
      checkpoint: compact({
        type: 'CheckpointHook',
        by_epoch: byEpoch,
        ...checkpoint.rest(),
        save_best: evaluation.get('save_best') ?? evaluation.get('best_metric'),
        rule: evaluation.get('rule'),
      }),
    },
    visualizer: backends.length > 0 ? { vis_backends: backends } : undefined,
    custom_hooks: hooks.length > 0 ? hooks : undefined,
  });
}

function startSections(root: Section): Config {
  const resumeFrom = root.get('resume_from', z.string().optional());
  const loadFrom = root.get('load_from');
  const resumes = root.get('auto_resume', z.boolean().default(false)) || resumeFrom !== undefined;
  const seed = root.get('seed', z.int().optional());

  return {
    load_from: resumeFrom ?? loadFrom,
    resume: resumes || undefined,
    randomness: seed === undefined ? undefined : { seed },
  };
}
