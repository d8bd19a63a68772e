import { writeFiles } from '#test-support/write-files';
import { Registry } from '@limpid/core/registry';
import { describe, expect, it } from 'vitest';

import { loadConfig } from '../../src/config/index.js';
import { components } from '../../src/optim/index.js';

const translate = (source: string, overrides?: string[]) =>
  loadConfig(writeFiles({ 'old.py': source }), { overrides });

describe('an OpenMMLab 0.x config', () => {
  const source = `
pipeline = [
    dict(type='Load'),
    dict(type='Normalize', mean=[127.5] * 3, std=[64] * 3, to_rgb=True),
    dict(type='DefaultFormatBundle'),
    dict(type='Collect', keys=['img'])]
model = dict(type='Net')
test_cfg = dict(iters=32)
data = dict(
    samples_per_gpu=4, workers_per_gpu=2, train_dataloader=dict(drop_last=True, pin_memory=True),
    train=[dict(type='A', pipeline=pipeline), dict(type='RepeatDataset', times=2, dataset=dict(type='B'))],
    val=dict(type='ConcatDataset', separate_eval=True, datasets=[dict(type='C'), dict(type='D')]))
optimizer = dict(type='SGD', lr=0.02, paramwise_cfg=dict(norm_decay_mult=0))
optimizer_config = dict(grad_clip=dict(max_norm=35))
lr_config = dict(policy='step', warmup='linear', warmup_iters=500, warmup_ratio=0.001, step=[8, 11])
runner = dict(type='EpochBasedRunner', max_epochs=12)
evaluation = dict(interval=2, metric='EPE', save_best='EPE', gpu_collect=True)
checkpoint_config = dict(interval=1)
log_config = dict(interval=50, hooks=[dict(type='TensorboardLoggerHook'), dict(type='PaviLoggerHook')])
dist_params = dict(backend='nccl')
load_from = None
resume_from = 'last.safetensors'
work_dir = 'runs'
workflow = [('train', 1)]
`;

  it('becomes what the migration guides show', async () => {
    const { config, dialect, unusedKeys } = await translate(source);
    const evaluated = { num_workers: 2, sampler: { type: 'DefaultSampler', shuffle: false } };

    expect(dialect).toBe('mmcv');
    expect(config).toEqual({
      model: {
        type: 'Net',
        test_cfg: { iters: 32 },
        data_preprocessor: {
          type: 'DataPreprocessor',
          mean: [127.5, 127.5, 127.5],
          std: [64, 64, 64],
          output_channel_order: 'RGB',
        },
      },
      train_dataloader: {
        batch_size: 4,
        num_workers: 2,
        drop_last: true,
        sampler: { type: 'DefaultSampler', shuffle: true },
        dataset: {
          type: 'ConcatDataset',
          datasets: [
            { type: 'A', pipeline: [{ type: 'Load' }, { type: 'PackInputs', keys: ['img'] }] },
            { type: 'RepeatDataset', times: 2, dataset: { type: 'B' } },
          ],
        },
      },
      val_dataloader: [
        { ...evaluated, dataset: { type: 'C' } },
        { ...evaluated, dataset: { type: 'D' } },
      ],
      val_evaluator: [{ type: 'EPE' }],
      val_cfg: { type: 'ValLoop' },
      train_cfg: { type: 'EpochBasedTrainLoop', max_epochs: 12, val_interval: 2 },
      optim_wrapper: {
        type: 'OptimWrapper',
        optimizer: { type: 'SGD', lr: 0.02 },
        paramwise_cfg: { norm_decay_mult: 0 },
        clip_grad: { max_norm: 35 },
      },
      param_scheduler: [
        { type: 'mmengine.MultiStepLR', by_epoch: true, milestones: [8, 11] },
        { type: 'mmengine.LinearLR', by_epoch: false, start_factor: 0.001, end: 500 },
      ],
      default_hooks: {
        logger: { type: 'LoggerHook', interval: 50 },
        checkpoint: { type: 'CheckpointHook', by_epoch: true, interval: 1, save_best: 'EPE' },
      },
      visualizer: { vis_backends: [{ type: 'TensorboardVisBackend' }] },
      load_from: 'last.safetensors',
      resume: true,
      work_dir: 'runs',
      pipeline: expect.any(Array),
    });
    expect(unusedKeys).toEqual([
      'data.train_dataloader.pin_memory',
      'evaluation.gpu_collect',
      'log_config.hooks[1].type',
      'dist_params',
      'workflow',
    ]);
  });

  it('takes overrides in its own keys and in the new ones', async () => {
    const { config } = await translate(source, [
      'data.samples_per_gpu=9',
      'train_cfg.val_interval=3',
    ]);

    expect(config).toMatchObject({
      train_dataloader: { batch_size: 9 },
      train_cfg: { val_interval: 3 },
    });
  });

  it.each([
    [
      'samples_per_gpu',
      'sample_per_gpu',
      'data has no option "sample_per_gpu". Did you mean "samples_per_gpu"?',
    ],
    [
      "policy='step'",
      "policy='stepp'",
      'lr_config.policy is "stepp", which Limpid cannot translate.',
    ],
    ["type='C'", "type='C', pipeline=[]", 'data.val.datasets[0].pipeline normalises unlike'],
  ])('is refused when %s becomes %s', async (right, wrong, message) => {
    await expect(translate(source.replace(right, wrong))).rejects.toThrow(`old.py: ${message}`);
  });

  it('is not one that only has old keys left over', async () => {
    expect((await translate('total_iters = 5\noptim_wrapper = dict()')).dialect).toBe('mmengine');
  });
});

describe("MMCV's policies", () => {
  const ITERS = 20;
  const descend = (from: number, to: number, progress: number) =>
    to + ((from - to) * (1 + Math.cos(Math.PI * progress))) / 2;

  // Each formula gives the rate at iteration `i` of 20, from a base rate of 2.
  it.each<[string, (i: number) => number]>([
    ["policy='fixed'", () => 2],
    ["policy='step', step=6, gamma=0.5", (i) => 2 * 0.5 ** Math.floor(i / 6)],
    ["policy='Step', step=[3, 9]", (i) => (i < 3 ? 2 : i < 9 ? 0.2 : 0.02)],
    ["policy='exp', gamma=0.9", (i) => 2 * 0.9 ** i],
    ["policy='poly', power=0.9, min_lr=0.1", (i) => 0.1 + 1.9 * (1 - i / ITERS) ** 0.9],
    ["policy='CosineAnnealing', min_lr_ratio=0.25", (i) => descend(2, 0.5, i / ITERS)],
    [
      "policy='CosineRestart', periods=[10, 10], restart_weights=[1, 0.5], min_lr=0",
      (i) => descend(i < 10 ? 2 : 1, 0, (i % 10) / 10),
    ],
    [
      "policy='cyclic', target_ratio=(10, 0.5)",
      (i) => (i < 8 ? descend(2, 20, i / 8) : descend(20, 1, (i - 8) / 12)),
    ],
    [
      "policy='OneCycle', max_lr=5, pct_start=0.25, div_factor=5, final_div_factor=2, anneal_strategy='linear'",
      (i) => (i <= 4 ? 1 + i : 5 - (4.5 * (i - 4)) / 15),
    ],
    [
      "policy='MultiStage', milestone_lrs=[4, 3], milestone_iters=[0, 10], steps=[[5], [15]], gammas=[0.5, 0.1]",
      (i) => [4, 2, 3, 0.3][Math.floor(i / 5)],
    ],
  ])('%s', async (policy, rateAt) => {
    const { config } = await translate(
      `total_iters = ${ITERS}\noptimizer = dict(type='SGD', lr=2)\nlr_config = dict(${policy})`,
    );
    const registry = new Registry(components);
    const group = { lr: 2, initial: { lr: 2 } };
    const schedulers = (config.param_scheduler as unknown[]).map((each) =>
      registry.build('scheduler', each)([group as never], { maxIters: ITERS, epochLength: 5 }),
    );

    for (let i = 0; i < ITERS; i++) {
      expect(group.lr, `iteration ${i}`).toBeCloseTo(rateAt(i), 9);
      schedulers.forEach((scheduler) => scheduler.step());
    }
  });
});
