import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { defineComponent } from '@limpid/core/registry';
import { readCheckpoint } from '@limpid/fileio/checkpoint';
import { liveTensors, useBackend } from '@limpid/ops';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';

import { scratchFolder } from '#test-support/scratch-folder';

import { train, TrainLoop } from '../../src/runner/index.js';
import { components, TOY, toyRun } from './toy.js';

const steps = (log) => log.map(({ step }) => step);

describe('a run', () => {
  test('fits the line, and publishes the plain network', async () => {
    const run = toyRun({ train_cfg: { max_iters: 300 }, default_hooks: {} });
    const result = await run.train();
    const { tensors, metadata } = await readCheckpoint(result.weights);

    expect([...tensors.keys()]).toEqual(['weight', 'bias']);
    expect(tensors.get('weight').data[0]).toBeCloseTo(0.5, 2);
    expect(tensors.get('bias').data[0]).toBeCloseTo(0.25, 2);
    expect(metadata).not.toHaveProperty('limpid.training');
    expect(result).toMatchObject({ iterations: 300, scores: { MAE: expect.closeTo(0, 2) } });
    expect(run.files()).toEqual([
      'iter_300.safetensors',
      'latest.safetensors',
      'log.jsonl',
      'resolved-config.json',
    ]);
  });

  test('follows from its seed, which the saved config records', async () => {
    const [first, again, other] = [toyRun(), toyRun(), toyRun()];
    await first.train({ seed: 7 });
    await other.train({ seed: 8 });
    await train(first.path('resolved-config.json'), { components, workDir: again.workDir });

    expect(again.bytes()).toEqual(first.bytes());
    expect(other.bytes()).not.toEqual(first.bytes());
  });

  test('holds as many tensors at its end as near its start, and none after', async () => {
    await useBackend();
    const before = liveTensors();
    const counts = [];
    const sections = {
      train_cfg: { max_iters: 2000, val_interval: 500 },
      optim_wrapper: { ...TOY.optim_wrapper, accumulative_counts: 2, clip_grad: { max_norm: 1 } },
      default_hooks: { logger: { interval: 500 }, checkpoint: { interval: 500, save_best: 'MAE' } },
      custom_hooks: [{ type: 'EMAHook' }],
    };
    const run = toyRun(sections);
    await run.train({ hooks: [{ afterVal: () => counts.push(liveTensors()) }] });
    await run.train({ resume: true });
    await run.evaluate(run.path('latest.safetensors'));

    expect(counts).toEqual(Array(4).fill(counts[0]));
    expect(liveTensors()).toBe(before);
  });

  test('scales the learning rate by the batch size when asked', async () => {
    const run = toyRun({ auto_scale_lr: { enable: true, base_batch_size: 8 } });
    await run.train();
    expect(run.log('train')[0].values.lr).toBe(0.05 / 4);
  });

  test('starts from the weights of load_from, at iteration 0', async () => {
    const first = toyRun();
    await first.train();
    const second = toyRun({
      load_from: first.path('iter_8.safetensors'),
      model: { type: 'Toy', twin: true },
      optim_wrapper: { optimizer: { type: 'SGD', lr: 0 } },
    });
    await second.train({ seed: 1 });

    expect(await second.weight()).toBe(await first.weight('iter_8.safetensors'));
    expect(second.log('train')[0].step).toBe(2);
  });

  test('takes components from custom_imports beside the config file', async () => {
    const folder = scratchFolder();
    const zod = JSON.stringify(import.meta.resolve('zod'));
    writeFileSync(
      join(folder, 'mine.mjs'),
      `import { z } from ${zod};
       const create = () => ({ afterTrainIter: (runner) => runner.stop('mine said so') });
       export const components = [{ kind: 'hook', scope: 'me', name: 'Mine', options: z.object({}), create }];`,
    );
    const config = {
      ...TOY,
      custom_imports: { imports: ['./mine.mjs'] },
      custom_hooks: [{ type: 'Mine' }],
    };
    writeFileSync(join(folder, 'config.json'), JSON.stringify(config));

    const result = await train(join(folder, 'config.json'), {
      components,
      workDir: join(folder, 'run'),
    });
    expect(result).toMatchObject({ iterations: 1, stopReason: 'mine said so' });
  });
});

describe('the loops', () => {
  test('validate from val_begin, at dynamic intervals, and at the end', async () => {
    const run = toyRun({
      train_cfg: { max_iters: 13, val_begin: 3, val_interval: 2, dynamic_intervals: [[7, 5]] },
    });
    await run.train();
    expect(steps(run.log('val'))).toEqual([4, 6, 10, 13]);
  });

  test('count epochs for validation, checkpoints and schedulers', async () => {
    const run = toyRun({
      train_cfg: { by_epoch: true, max_epochs: 4, val_interval: 2 },
      param_scheduler: { type: 'ExponentialLR', gamma: 0.5 },
      default_hooks: { logger: { interval: 100, ignore_last: false }, checkpoint: { interval: 3 } },
    });
    await run.train();

    expect(run.log('train').map(({ step, epoch, values }) => [step, epoch, values.lr])).toEqual([
      [3, 1, 0.05],
      [6, 2, 0.025],
      [9, 3, 0.0125],
      [12, 4, 0.00625],
    ]);
    expect(steps(run.log('val'))).toEqual([6, 12]);
    expect(run.files().filter((name) => name.startsWith('iter'))).toEqual([
      'iter_12.safetensors',
      'iter_9.safetensors',
    ]);
  });

  test('can be replaced by a subclass', async () => {
    class TwiceLoop extends TrainLoop {
      async runIter(runner, samples) {
        await super.runIter(runner, samples);
        await super.runIter(runner, samples);
      }
    }
    const twice = defineComponent({
      kind: 'loop',
      scope: 'toy',
      name: 'Twice',
      options: z.object({}),
      create: () => new TwiceLoop({ byEpoch: false, length: 3, valBegin: 1, valInterval: 3 }),
    });

    let losses;
    const hooks = [{ afterTrain: ({ hub }) => (losses = hub.history('loss')) }];
    await toyRun({ train_cfg: { type: 'Twice' } }).train({ components: [twice], hooks });
    expect(losses).toHaveLength(6);
  });
});

describe('a config', () => {
  const line = { dataset: { type: 'Line' } };

  test.each([
    [
      { custom_hook: [{ type: 'EMAHook' }] },
      'has no option "custom_hook". Did you mean "custom_hooks"?',
    ],
    [
      { train_cfg: { max_iter: 5 } },
      'train_cfg has no option "max_iter". Did you mean "max_iters"?',
    ],
    [{ train_cfg: { type: 'ValLoop' } }, 'train_cfg must name a loop that trains'],
    [{ train_cfg: null }, 'train_cfg is missing'],
    [
      { custom_hooks: [{ type: 'EmaHok' }] },
      'custom_hooks[0]: no hook is called "EmaHok". Did you mean "EMAHook"?',
    ],
    [{ custom_hooks: [{ type: 'EMAHook', priority: 'HIHG' }] }, 'custom_hooks[0].priority must be'],
    [{ default_hooks: { checkpiont: { interval: 1 } } }, 'Did you mean "checkpoint"?'],
    [
      { default_hooks: { checkpoint: { save_best: 'MEA' } } },
      'validation reports no "MEA". Did you mean "MAE"?',
    ],
    [
      { default_hooks: { checkpoint: { save_best: 'MAE' } }, val_dataloader: null },
      'save_best needs validation',
    ],
    [
      { default_hooks: { checkpoint: { save_optimizer: false } } },
      'Use latest.safetensors for the weights alone',
    ],
    [{ val_evaluator: [{ type: 'MAE' }, { type: 'MAE' }] }, 'two metrics both report "MAE"'],
    [
      { val_dataloader: { ...line, sampler: { type: 'InfiniteSampler' } } },
      'val_dataloader would never end',
    ],
    [
      { test_dataloader: line, test_evaluator: { type: 'MEA' } },
      'test_evaluator: no metric is called "MEA"',
    ],
    [{ test_dataloader: { ...line, batchsize: 1 } }, 'test_dataloader has no option "batchsize"'],
    [
      {
        test_dataloader: {
          dataset: { type: 'RepeatDataset', times: 1, dataset: { type: 'Lien' } },
        },
      },
      'test_dataloader.dataset.dataset: no dataset is called "Lien"',
    ],
    [
      { visualizer: { vis_backends: [{ type: 'TensorBoardVisBackend' }] } },
      'Did you mean "TensorboardVisBackend"?',
    ],
    [
      { visualizer: { vis_backends: [{ type: 'MLflowVisBackend', tracking_uri: 'mlruns' }] } },
      'set tracking_uri',
    ],
    [{ launcher: 'pytorch' }, 'only "none" is supported'],
    [{ load_from: 'absent.pth' }, 'cannot read absent.pth'],
  ])('with %j is refused before anything is written', async (sections, message) => {
    const run = toyRun(sections);
    await expect(run.train()).rejects.toThrow(message);
    expect(run.files()).toEqual([]);
  });

  test('has the keys that cannot apply listed once, but not its own variables', async () => {
    const run = toyRun({
      my_dataset: TOY.train_dataloader.dataset,
      mode: 'fast',
      env_cfg: { cudnn_benchmark: false },
      log_processor: { window_size: 5, num_digits: 3, by_epoch: null },
      default_hooks: {
        logger: { interval_exp_name: 5 },
        sampler_seed: { type: 'DistSamplerSeedHook' },
      },
    });
    await run.train();

    expect(run.notices).toEqual([
      'Not used: mode, env_cfg, log_processor.num_digits, default_hooks.logger.interval_exp_name, default_hooks.sampler_seed (DistSamplerSeedHook).',
    ]);
    expect(JSON.parse(readFileSync(run.path('resolved-config.json'), 'utf8'))).toMatchObject({
      env_cfg: { cudnn_benchmark: false },
      work_dir: run.workDir,
    });
  });
});
