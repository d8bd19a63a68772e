/** The YAML files of the original's `EPEExperiment.py`. */
import { join } from 'node:path';

import { isRecord } from '@limpid/core/registry';
import { compact, type Config, type Section, type TaskDialects } from '@limpid/engine/config';
import { z } from 'zod';

import { optimisationOf } from './dialect-optimisers.js';

const count = z.int().positive();
const text = z.string().optional();
const flag = z.boolean().optional();
/** Upstream turns a count off with −1. */
const countOrOff = z
  .int()
  .optional()
  .transform((value) => (value !== undefined && value > 0 ? value : undefined));

const INDEPENDENT = /^independent_(\d+)$/;

export const dialects: TaskDialects = {
  projects: [
    {
      recognises: (config) => isRecord(config.fake_dataset) && isRecord(config.generator),
      translate,
    },
  ],
};

function translate(root: Section): Config {
  const [common, train] = [root.section('common'), root.section('train')];
  const name = train.get('name_save', z.string().default('model'));
  const weightDir = root.get('weight_dir', text);
  const loaded = root.get('name_load', text);
  const fileOf = (part: string): string | undefined =>
    loaded && join(weightDir ?? '.', `${loaded}_${part}-network.pth.tar`);

  const seed = common.get('seed', z.int().nonnegative().optional());
  const [generator, discriminator] = ['generator', 'discriminator'].map((key) =>
    optimisationOf(root.section(key)),
  );

  return compact({
    default_scope: 'epe',
    custom_imports: root.get('custom_imports'),
    experiment_name: name,
    work_dir: join(weightDir ?? 'work_dirs', name),
    randomness: seed === undefined ? undefined : { seed },
    load_from: fileOf('gen'),
    model: {
      ...modelOf(root, fileOf('disc')),
      clip_weights: compact({
        generator: generator.clipWeights,
        discriminator: discriminator.clipWeights,
      }),
    },
    optim_wrapper: { generator: generator.wrapper, discriminator: discriminator.wrapper },
    param_scheduler: { generator: generator.schedulers, discriminator: discriminator.schedulers },
    ...loadersOf(root),
    train_cfg: loopOf(train),
    default_hooks: {
      logger: compact({
        type: 'LoggerHook',
        interval: common.get('log_interval', count.optional()),
      }),
      checkpoint: checkpointsOf(train),
    },
    custom_hooks: [{ type: 'mmagic.BasicVisualizationHook' }],
  });
}

function modelOf(root: Section, discriminatorFile: string | undefined): Config {
  const [discriminator, objectives] = [root.section('discriminator'), root.section('objectives')];
  const perceptual = objectives.section('perceptual');
  const adaptive = compact({
    target: discriminator.get('backprop_target'),
    check_fake: discriminator.get('check_fake_for_backprop'),
  });

  return compact({
    type: 'EPE',
    generator: generatorOf(root.section('generator')),
    discriminator: discriminator.has('type')
      ? discriminatorOf(discriminator, discriminatorFile)
      : undefined,
    adaptive_backprop: discriminator.get('run_always', flag) ? null : adaptive,
    gan_loss: objectives.get('gan'),
    perceptual_loss: compact({ type: perceptual.get('type'), weight: perceptual.get('weight') }),
    penalty_weight: Math.max(0, objectives.section('reg').get('weight', z.number().default(1))),
  });
}

/** What a file leaves out takes the default of upstream's code, which is not its shipped recipe. */
function generatorOf(generator: Section): Config {
  const type = generator.get('type', z.enum(['hr', 'hr_new']));
  const config = generator.section('config');
  if (type === 'hr_new') {
    config.skip('stem_norm', 'other_norm');
  }
  return {
    type,
    num_stages: 6,
    gbuffer_norm: 'RAD',
    gbuffer_encoder_norm: 'residual',
    ...(type === 'hr' && { stem_norm: 'batch', other_norm: 'batch' }),
    ...config.rest(),
  };
}

function discriminatorOf(discriminator: Section, checkpoint: string | undefined): Config {
  const config = discriminator.section('config');
  if (config.get('downsample', countOrOff)) {
    throw config.error('downsample', 'is not supported. Remove it, or set it to -1.');
  }
  return compact({
    type: discriminator.get('type', z.enum(['ppde', 'pde'])),
    ...config.rest(),
    init_cfg: checkpoint && { type: 'Pretrained', checkpoint },
  });
}

function loadersOf(root: Section): Config {
  const [common, train, fake] = ['common', 'train', 'fake_dataset'].map((key) => root.section(key));
  // Upstream reads these only at the top level, and its own files nest them.
  const shuffles = (key: string, section: Section, otherwise: boolean): boolean => {
    const nested = section.get(key, flag);
    return root.get(key, flag) ?? nested ?? otherwise;
  };
  const frames = (key: string, shuffle: boolean): Config | undefined => {
    const rendered = fake.get(key, text);
    const sampler = { type: 'DefaultSampler', shuffle };
    return rendered ? { sampler, dataset: { type: 'RenderedFrames', rendered } } : undefined;
  };

  fake.get('name', z.literal('GTA', 'must be GTA, the one layout of labels.').optional());
  const validation = frames('val_filelist', false);
  const shuffle = shuffles('shuffle_train', train, true);
  return compact({
    train_dataloader: fake.has('train_filelist')
      ? compact({
          batch_size: common.get('batch_size', count.default(1)),
          num_workers: common.get('num_loaders', z.int().nonnegative().optional()),
          sampler: { type: countsEpochs(train) ? 'DefaultSampler' : 'InfiniteSampler', shuffle },
          dataset: cropsOf(fake, root.section('real_dataset')),
        })
      : undefined,
    val_dataloader: train.get('no_validation', flag) ? undefined : validation,
    test_dataloader: frames('test_filelist', shuffles('shuffle_test', root.section('test'), false)),
  });
}

function cropsOf(fake: Section, real: Section): Config {
  const lists = {
    rendered: fake.get('train_filelist', z.string()),
    photos: real.get('filelist', z.string()),
  };
  const sampling = fake.section('sampling');
  const type = sampling.get('type', z.string().default('matching'));
  if (type === 'matching') {
    return compact({
      type: 'MatchedCrops',
      ...lists,
      matches: sampling.get('matched_crop_path', z.string()),
      weights: sampling.get('crop_weight_path', text),
    });
  }

  const size = INDEPENDENT.exec(type)?.[1];
  if (size === undefined) {
    throw sampling.error('type', `must be matching or independent_N, not "${type}".`);
  }
  const cropSize = sampling.get('crop_size', count.default(Number(size)));
  return { type: 'IndependentCrops', ...lists, crop_size: cropSize };
}

function countsEpochs(train: Section): boolean {
  return !train.get('max_iterations', countOrOff) && !!train.get('max_epochs', countOrOff);
}

function loopOf(train: Section): Config | undefined {
  const iterations = train.get('max_iterations', countOrOff);
  const epochs = train.get('max_epochs', countOrOff);
  if (iterations && epochs) {
    throw train.error('max_epochs', 'cannot be set beside max_iterations. Set one of them to -1.');
  }
  if (epochs) {
    return { type: 'EpochBasedTrainLoop', max_epochs: epochs };
  }
  return iterations
    ? {
        type: 'IterBasedTrainLoop',
        max_iters: iterations,
        val_interval: train.get('val_interval', countOrOff.prefault(20_000)) ?? iterations,
      }
    : undefined;
}

function checkpointsOf(train: Section): Config {
  const byEpoch = countsEpochs(train) && train.get('save_epochs', countOrOff);
  if (byEpoch) {
    return { type: 'CheckpointHook', by_epoch: true, interval: byEpoch };
  }
  if (train.peek('save_epochs') === -1) {
    train.get('save_epochs');
  }
  const interval = train.get('save_iterations', countOrOff.prefault(100_000)) ?? -1;
  return { type: 'CheckpointHook', by_epoch: false, interval };
}
