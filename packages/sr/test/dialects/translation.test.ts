import { readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

import { writeFiles } from '#test-support/write-files';
import { loadConfig, type LoadConfigOptions } from '@limpid/engine/config';
import { LimpidError } from '@limpid/fileio/base';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

const modules = [new URL('../../dist/training/index.js', import.meta.url).href];
const fixture = (name: string) =>
  readFileSync(new URL(`../fixtures/dialects/${name}`, import.meta.url), 'utf8');
const translate = (name: string, options?: LoadConfigOptions, text = fixture(name)) =>
  loadConfig(writeFiles({ [name]: text }), { modules, ...options });

describe('a BasicSR option file', () => {
  it('becomes an MMEngine config', async () => {
    const { config, dialect } = await translate('basicsr.yml');

    expect(dialect).toBe('basicsr');
    expect(config).toMatchObject({
      work_dir: join('experiments', 'tiny_x4'),
      randomness: { seed: 3 },
      model: {
        type: 'SRModel',
        network_g: { num_feat: 8 },
        pixel_opt: { type: 'L1Loss' },
        ema_decay: 0.5,
      },
      // One sample on each of two GPUs.
      train_dataloader: { batch_size: 2, dataset: { scale: 4, phase: 'train', use_hflip: true } },
      val_dataloader: [{ dataset: { name: '100', phase: 'val' } }],
      val_evaluator: [{ type: 'calculate_psnr', name: 'luma_psnr', test_y_channel: true }],
      train_cfg: { max_iters: 4, val_interval: 4 },
      optim_wrapper: { optimizer: { type: 'Adam', lr: 0.002, betas: [0.9, 0.99] } },
      param_scheduler: [{ type: 'MultiStepLR', milestones: [3], gamma: 0.5, warmup_iter: 2 }],
      visualizer: {
        vis_backends: [{ type: 'LocalVisBackend' }, { type: 'TensorboardVisBackend' }],
      },
    });
  });

  it('lists each key that cannot apply', async () => {
    const forceYml = ['path:strict_load_g=false', 'logger:wandb:project=mine', 'comment=hello'];

    expect((await translate('basicsr.yml', { forceYml })).unusedKeys).toEqual([
      'datasets.train.dataset_enlarge_ratio',
      'path.strict_load_g',
      'val.metrics.luma_psnr.better',
      'logger.wandb.project',
      'dist_params',
      'comment',
    ]);
  });

  it('starts from pretrained weights, in the home folder too', async () => {
    const { config } = await translate('basicsr.yml', {
      forceYml: ['path:pretrain_network_g=~/x4.pth'],
    });

    expect(config.load_from).toBe(join(homedir(), 'x4.pth'));
    expect(config).not.toHaveProperty('resume');
  });

  it.each([
    ['total_iter', 'total_iters', 'train has no option "total_iters". Did you mean "total_iter"?'],
    ['ema_decay', 'ema_decy', 'train has no option "ema_decy". Did you mean "ema_decay"?'],
    [
      'SRModel',
      'OwlModel',
      'model_type is "OwlModel", which Limpid cannot translate. It knows SRModel',
    ],
    ['  val:', '  valid:', 'datasets.valid must be'],
  ])('is refused when %s becomes %s', async (right, wrong, message) => {
    const text = fixture('basicsr.yml').replace(right, wrong);

    await expect(translate('basicsr.yml', {}, text)).rejects.toThrow(`basicsr.yml: ${message}`);
  });
});

describe('an EDVR option file', () => {
  it('becomes an MMEngine config', async () => {
    const { config, dialect, unusedKeys } = await translate('edvr.yml');

    expect([dialect, unusedKeys]).toEqual(['edvr', ['distortion', 'gpu_ids']]);
    expect(config).toMatchObject({
      model: {
        network_g: { type: 'MSRResNet', num_feat: 8, num_block: 1, upscale: 4 },
        pixel_opt: { type: 'CharbonnierLoss', reduction: 'sum', eps: 1e-6 },
      },
      train_dataloader: {
        batch_size: 2,
        dataset: { gt_size: 32, use_hflip: true, use_rot: false },
      },
      param_scheduler: [{ periods: [2, 2], restart_weights: [1, 0.5], eta_min: 1e-7 }],
      val_evaluator: [{ type: 'calculate_psnr', crop_border: 4 }],
    });
  });

  it('must restart where its periods end', async () => {
    await expect(translate('edvr.yml', { forceYml: ['train:restarts=[3]'] })).rejects.toThrow(
      'train.restarts must be [2]',
    );
  });
});

it.each(['basicsr.yml', 'edvr.yml'])('%s has a debug mode', async (name) => {
  const { config } = await translate(name, { debug: true });

  expect(config).toMatchObject({
    work_dir: join('experiments', 'debug_tiny_x4'),
    train_cfg: { val_interval: 8 },
    default_hooks: { logger: { interval: 1 }, checkpoint: { interval: 8 } },
    visualizer: { vis_backends: [{ type: 'LocalVisBackend' }] },
  });
});

it.each(['basicsr.yml', 'edvr.yml', 'mmediting.py'])(
  '%s meets any wrong value with a config or a clear error',
  async (name) => {
    const { config } = await translate(name, { raw: true });
    const path = writeFiles({ 'damaged.json': '' });
    const places = (value: unknown): [Record<string, unknown>, string][] =>
      typeof value === 'object' && value !== null
        ? Object.entries(value).flatMap(([key, child]) => [
            [value as Record<string, unknown>, key],
            ...places(child),
          ])
        : [];

    const wrongValue = fc.constantFrom(
      undefined,
      null,
      true,
      -1,
      0.5,
      'constructor',
      [],
      [null],
      {},
      { type: 3 },
    );
    const property = fc.asyncProperty(fc.nat(), wrongValue, async (at, value) => {
      const damaged = structuredClone(config);
      const choices = places(damaged);
      const [parent, key] = choices[at % choices.length];
      parent[key] = value;
      writeFileSync(path, JSON.stringify(damaged));

      await loadConfig(path, { modules }).catch((error: unknown) =>
        expect(error).toBeInstanceOf(LimpidError),
      );
    });
    await fc.assert(property, { numRuns: 100 });
  },
);
