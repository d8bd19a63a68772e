import { useBackend } from '@limpid/ops';
import { beforeAll, expect, test } from 'vitest';

import { buildSchedulers, type OptimWrapperDict } from '../../src/optim/index.js';
import { context, tinyGan, wrapperFor } from './tiny-model.js';

const optimizer = { type: 'SGD', lr: 1, weight_decay: 0.5 };
const run = { ...context, maxIters: 5, epochLength: 2 };

beforeAll(() => useBackend());

function follow(config: object, setting: 'lr' | 'weightDecay' = 'lr'): number[] {
  const wrapper = wrapperFor(tinyGan(), { optimizer });
  const schedulers = buildSchedulers(wrapper, config, run);
  return Array.from({ length: run.maxIters }, () => {
    const value = wrapper.groups[0][setting];
    schedulers.afterIteration();
    return Number(value.toFixed(9));
  });
}

test('a window with no end lasts as long as the run', () => {
  expect(follow({ type: 'PolyLR', by_epoch: false })).toEqual([1, 0.75, 0.5, 0.25, 0]);
});

test('a warm-up may start from zero', () => {
  expect(follow({ type: 'LinearLR', by_epoch: false, start_factor: 0, end: 3 })).toEqual([
    0, 0.5, 1, 1, 1,
  ]);
  expect(follow({ type: 'ConstantLR', by_epoch: false, factor: 0, end: 3 })).toEqual([
    0, 0, 1, 1, 1,
  ]);
});

test('a schedule that the run outlasts keeps its last value', () => {
  expect(follow({ type: 'basicsr.CosineAnnealingRestartLR', periods: [2], eta_min: 0.2 })).toEqual([
    1, 0.6, 0.2, 0.2, 0.2,
  ]);
  const cycle = {
    type: 'OneCycleLR',
    by_epoch: false,
    eta_max: 1,
    div_factor: 2,
    final_div_factor: 5,
  };
  expect(follow({ ...cycle, total_steps: 4, pct_start: 0.5 })).toEqual([0.5, 1, 0.55, 0.1, 0.1]);
});

test('a ParamScheduler drives the setting that it names', () => {
  const config = {
    type: 'StepParamScheduler',
    param_name: 'weight_decay',
    step_size: 1,
    gamma: 0.5,
    convert_to_iter_based: true,
  };
  expect(follow(config, 'weightDecay')).toEqual([0.5, 0.5, 0.25, 0.25, 0.125]);
});

test('scaling the rate also scales where a restart returns to', () => {
  const wrapper = wrapperFor(tinyGan(), { optimizer, paramwise_cfg: { bias_lr_mult: 2 } });
  wrapper.scaleLearningRate(4);
  const config = {
    type: 'CosineRestartLR',
    by_epoch: false,
    periods: [1, 2],
    restart_weights: [1, 0.5],
  };

  buildSchedulers(wrapper, config, run).afterIteration();

  expect(wrapper.groups.map(({ lr }) => lr)).toEqual([2, 4]);
});

test('one schedule serves every optimizer, and a mapping only those that it names', () => {
  const half = { type: 'ConstantLR', by_epoch: false, factor: 0.5 };
  const dict = wrapperFor<OptimWrapperDict>(tinyGan(), {
    generator: { optimizer },
    discriminator: { optimizer },
  });

  buildSchedulers(dict, half, run);
  buildSchedulers(dict, { generator: [half] }, run);

  expect(dict.report()).toEqual({ 'generator.lr': 0.25, 'discriminator.lr': 0.5 });
  expect(() => buildSchedulers(dict, { generater: half }, run)).toThrow(
    'Did you mean "generator"?',
  );
});

test('a plateau finds its metric under a prefix, and names the choices when it cannot', () => {
  const wrapper = wrapperFor(tinyGan(), { optimizer });
  const config = {
    type: 'ReduceOnPlateauLR',
    monitor: 'PSNR',
    rule: 'greater',
    patience: 0,
    factor: 0.5,
  };
  const schedulers = buildSchedulers(wrapper, config, run);

  [30, 31, 29].forEach((score) => schedulers.afterValidation({ 'Set5/PSNR': score }));

  expect(wrapper.report()).toEqual({ lr: 0.5 });
  expect(() => schedulers.afterValidation({ SSIM: 1 })).toThrow(
    'monitors "PSNR", but validation gives SSIM',
  );
});

test("MMagic's ReduceLR follows the score that its hook gives it, down to min_lr", () => {
  const wrapper = wrapperFor(tinyGan(), { optimizer });
  const { all } = buildSchedulers(
    wrapper,
    { type: 'ReduceLR', patience: 0, factor: 0.5, min_lr: 0.3 },
    run,
  );

  const rates = [1, 2, 2].map((score) => {
    all[0].observe!(score);
    return wrapper.report().lr;
  });

  expect(rates).toEqual([1, 0.5, 0.3]);
});

test.each([
  [[{ type: 'StepLR', step_size: 2 }], 'mine.yaml: param_scheduler[0]: it counts epochs'],
  [{ type: 'LinearLR', by_epoch: false, begin: 4, end: 2 }, 'end (2) must be after begin (4)'],
  [{ type: 'CosineAnnealingLR', t_max: 3 }, 'Did you mean "T_max"?'],
  [
    { type: 'CosineAnnealingParamScheduler', param_name: 'lr', eta_min: 0, eta_min_ratio: 1 },
    'not both',
  ],
  [{ type: 'CosineRestartLR', periods: [2, 2] }, 'one weight for each of the periods'],
])('%j is refused', (config, message) => {
  expect(() => follow(config)).toThrow(message);
});

test('momentum cannot be scheduled for an optimizer that has none', () => {
  const wrapper = wrapperFor(tinyGan(), { optimizer: { type: 'Adagrad' } });
  expect(() => buildSchedulers(wrapper, { type: 'LinearMomentum', by_epoch: false }, run)).toThrow(
    'has no momentum',
  );
});

const stages = { type: 'MultiStageLR', milestone_params: [8, 3], gammas: [0.5, 0.1] };

test('MultiStageLR keeps the rate until its first stage, and then restarts at each', () => {
  const config = { ...stages, milestone_iters: [1, 3], steps: [[2, 4], [4]] };
  expect(follow(config)).toEqual([1, 8, 4, 3, 0.3]);
});

test.each([
  [{ milestone_iters: [0], steps: [[2]] }, 'one item for each stage'],
  [{ milestone_iters: [3, 0], steps: [[4], [4]] }, 'must rise'],
  [{ milestone_iters: [0, 3], steps: [[2], [2]] }, 'count from the start of the run'],
])('MultiStageLR refuses %j', (options, problem) => {
  expect(() => follow({ ...stages, ...options })).toThrow(problem);
});
