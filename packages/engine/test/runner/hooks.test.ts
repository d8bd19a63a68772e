import { load } from '@limpid/fileio/serialization';
import { describe, expect, test } from 'vitest';

import { crashAt, scripted, TOY, toyRun, weightHistory } from './toy.js';

const SCRIPTED = {
  val_evaluator: { type: 'Scripted' },
  train_cfg: { max_iters: 12, val_interval: 2 },
};

describe('hooks', () => {
  test("are called at MMEngine's stages, in its order", async () => {
    const calls = [];
    const recorder = new Proxy(
      {},
      { get: (_, name) => (/^(before|after)/.test(name) ? () => calls.push(name) : undefined) },
    );
    const run = toyRun({
      train_cfg: { max_iters: 1 },
      val_dataloader: { dataset: { type: 'Line', length: 1 } },
    });

    await run.train({ hooks: [recorder] });
    expect(calls.splice(0).join(' ')).toBe(
      'beforeRun beforeTrain beforeTrainEpoch beforeTrainIter afterTrainIter afterTrainEpoch ' +
        'beforeVal beforeValEpoch beforeValIter afterValIter afterValEpoch afterVal afterTrain afterRun',
    );
    await run.evaluate(run.path('latest.safetensors'), { hooks: [recorder] });
    expect(calls.join(' ')).toBe(
      'beforeRun beforeTest beforeTestEpoch beforeTestIter afterTestIter afterTestEpoch afterTest afterRun',
    );
  });

  test('go by priority, then in the order given', async () => {
    const order = [];
    const hooks = [
      ['low', 'LOW'],
      ['first normal'],
      ['45', 45],
      ['second normal'],
      ['highest', 'HIGHEST'],
    ].map(([name, priority]) => ({ priority, beforeRun: () => order.push(name) }));
    await toyRun().train({ hooks });
    expect(order).toEqual(['highest', '45', 'first normal', 'second normal', 'low']);
  });

  test("take the config's priority over their own", async () => {
    const counter = { afterTrainIter: ({ hub, iter }) => hub.record({ count: iter }) };
    const run = toyRun({
      default_hooks: { logger: { interval: 2, priority: 'HIGH' } },
      log_processor: { window_size: 1 },
    });
    await run.train({ hooks: [counter] });
    expect(run.log('train')[0]).toMatchObject({ step: 2, values: { count: 1 } });
  });

  test('find their messages in the hub after a resume', async () => {
    const run = toyRun();
    const writer = { beforeTrain: ({ hub }) => hub.info.set('stage', { size: 8 }) };
    await expect(run.train({ hooks: [writer, crashAt('afterTrainIter', 5)] })).rejects.toThrow(
      'crash',
    );

    let found;
    await run.train({
      resume: true,
      hooks: [{ beforeTrain: ({ hub }) => (found = hub.info.get('stage')) }],
    });
    expect(found).toEqual({ size: 8 });
  });

  test('see the model in inference mode during validation, and frozen parts stay frozen', async () => {
    const modes = [];
    const note = ({ trainer }) => modes.push([trainer.training, trainer.generator.training]);
    const hook = {
      beforeTrain: ({ trainer }) => trainer.generator.train(false),
      afterValIter: note,
      afterVal: note,
    };
    await toyRun({ train_cfg: { max_iters: 1 } }).train({ hooks: [hook] });
    expect(modes).toEqual([
      [false, false],
      [false, false],
      [true, false],
    ]);
  });
});

test('the logger averages over its window, and reports the wait for data', async () => {
  const run = toyRun({
    log_processor: { window_size: 3 },
    default_hooks: { logger: { interval: 5 } },
  });
  await run.train({ hooks: [{ afterTrainIter: ({ hub, iter }) => hub.record({ count: iter }) }] });

  const log = run.log('train');
  expect(log.map(({ step, values }) => [step, values.count])).toEqual([
    [5, 4],
    [10, 9],
    [12, 11],
  ]);
  expect(log[0].values.data_time).toBeGreaterThan(0);
  expect(log[0].values.time).toBeGreaterThan(log[0].values.data_time);
});

describe('the checkpoint hook', () => {
  test('keeps the newest few, from save_begin on', async () => {
    const checkpoint = { interval: 3, save_begin: 2, max_keep_ckpts: 2, save_last: false };
    const run = toyRun({ default_hooks: { checkpoint } });
    await run.train();
    expect(run.files().filter((name) => name.endsWith('safetensors'))).toEqual([
      'iter_11.safetensors',
      'iter_8.safetensors',
      'latest.safetensors',
    ]);
  });

  test.each([
    [undefined, 4],
    ['less', 10],
  ])('saves the best by the rule %s, and remembers it on resuming', async (rule, bestIter) => {
    const scoreAt = (iter) => ({ 2: NaN, 4: 30, 10: 10 })[iter] ?? 20;
    const run = toyRun({
      ...SCRIPTED,
      default_hooks: { checkpoint: { interval: 2, save_best: 'auto', rule } },
    });
    await expect(run.train(scripted(scoreAt, [crashAt('afterTrainIter', 7)]))).rejects.toThrow(
      'crash',
    );
    await run.train({ ...scripted(scoreAt), resume: true });

    expect(await run.weight('best_PSNR.safetensors')).toBe(
      await run.weight(`iter_${bestIter}.safetensors`),
    );
  });
});

describe('weight averaging', () => {
  const averageOf = (values, shareAt) =>
    values.reduce((average, value, i) => average + shareAt(i) * (value - average));

  test.each([
    [{ momentum: 0.25 }, () => 0.25],
    [{ momentum: 0.25, begin_iter: 5 }, (i) => (i < 5 ? 1 : 0.25)],
    [{ ema_type: 'StochasticWeightAverage' }, (i) => 1 / (i + 1)],
    [
      { ema_type: 'MomentumAnnealingEMA', gamma: 2, momentum: 0.3 },
      (i) => Math.max(0.3, 2 / (2 + i)),
    ],
  ])('by EMAHook with %j is what gets saved and scored', async (options, shareAt) => {
    const [plain, averaged] = [weightHistory(), weightHistory()];
    await toyRun().train({ hooks: [plain] });
    const run = toyRun({ custom_hooks: [{ type: 'EMAHook', ...options }] });
    const { scores, weights } = await run.train({ hooks: [averaged] });

    expect(averaged.values).toEqual(plain.values);
    expect(await run.weight()).toBeCloseTo(averageOf(plain.values, shareAt), 6);
    expect(await run.evaluate(weights)).toEqual(scores);
  });

  test("by MMagic's hook moves the model's twin", async () => {
    const history = weightHistory();
    const hook = {
      type: 'ExponentialMovingAverageHook',
      module_keys: 'generator_ema',
      start_iter: 3,
      interp_cfg: { momentum: 0.25 },
    };
    const run = toyRun({ model: { type: 'Toy', twin: true }, custom_hooks: [hook] });
    await run.train({ hooks: [history] });

    expect(await run.weight()).toBeCloseTo(
      averageOf(history.values, (i) => (i < 3 ? 1 : 0.25)),
      6,
    );
    await expect(toyRun({ custom_hooks: [hook] }).train()).rejects.toThrow(
      'the model has no "generator_ema"',
    );
  });

  test('is not done twice', async () => {
    const run = toyRun({ model: { type: 'Toy', twin: true }, custom_hooks: [{ type: 'EMAHook' }] });
    await expect(run.train()).rejects.toThrow('already has an average');
  });
});

describe('early stopping', () => {
  const stopper = (options) =>
    toyRun({
      ...SCRIPTED,
      custom_hooks: [{ type: 'EarlyStoppingHook', monitor: 'PSNR', ...options }],
    });

  test.each([
    [
      { patience: 2, min_delta: 0.5 },
      (iter) => (iter < 4 ? 20 : 21 + iter / 100),
      8,
      'did not improve by 0.5 in 2',
    ],
    [{ patience: 2, rule: 'less' }, (iter) => 20 - iter / 100, 6, 'did not improve'],
    [{ stopping_threshold: 25 }, (iter) => 20 + iter, 6, 'PSNR passed 25'],
    [{}, (iter) => (iter < 4 ? 20 : NaN), 4, 'PSNR is NaN'],
  ])('with %j ends the run for good', async (options, scoreAt, iterations, reason) => {
    const run = stopper(options);
    const expected = { iterations, stopReason: expect.stringContaining(reason) };
    expect(await run.train(scripted(scoreAt))).toMatchObject(expected);
    expect(await run.train({ ...scripted(scoreAt), resume: true })).toMatchObject(expected);
  });

  test('keeps count across a resume, and lets go when it is removed', async () => {
    const run = stopper({ patience: 4 });
    await expect(run.train(scripted(() => 20, [crashAt('afterTrainIter', 9)]))).rejects.toThrow(
      'crash',
    );
    expect(await run.train({ ...scripted(() => 20), resume: true })).toMatchObject({
      iterations: 10,
    });
    expect(await toyRun({}, run.workDir).train({ resume: true })).toMatchObject({
      iterations: 12,
      stopReason: undefined,
    });
  });
});

describe('the learning rate is cut on a plateau', () => {
  const rates = (run) => run.log('train').map(({ values }) => values.lr / 0.05);
  const plateau = { patience: 1, factor: 0.5, by_epoch: false };

  test("by MMEngine's scheduler", async () => {
    const run = toyRun({
      ...SCRIPTED,
      param_scheduler: { type: 'ReduceOnPlateauLR', monitor: 'PSNR', rule: 'greater', ...plateau },
    });
    await run.train(scripted(() => 20));
    expect(rates(run)).toEqual([1, 1, 1, 0.5, 0.5, 0.25]);
  });

  test("by MMagic's hook, which leaves the other schedulers running", async () => {
    const run = toyRun({
      ...SCRIPTED,
      param_scheduler: [
        { type: 'ReduceLR', mode: 'max', ...plateau },
        { type: 'mmengine.MultiStepLR', milestones: [2], gamma: 0.5, by_epoch: false },
      ],
      default_hooks: {
        ...TOY.default_hooks,
        param_scheduler: { type: 'ReduceLRSchedulerHook', val_metric: 'PSNR' },
      },
    });
    await run.train(scripted(() => 20));
    expect(rates(run)).toEqual([1, 0.5, 0.5, 0.25, 0.25, 0.125]);
  });

  test('of the training loss', async () => {
    const run = toyRun({
      param_scheduler: { type: 'ReduceLR', ...plateau },
      custom_hooks: [{ type: 'ReduceLRSchedulerHook', interval: 2 }],
    });
    await run.train({ hooks: [{ afterTrainIter: ({ hub }) => hub.record({ loss: 1 }) }] });
    expect(rates(run)).toEqual([1, 1, 1, 0.5, 0.5, 0.25]);
  });
});

test("the pickle hook saves a trainer's fields and weights", async () => {
  const hook = {
    type: 'PickleDataHook',
    output_dir: 'pickles',
    data_name_list: ['noise_weights', 'generator.weight'],
    interval: 8,
  };
  const run = toyRun({ custom_hooks: [hook] });
  await run.train();

  const data = await load(run.path('pickles/iter_8.pkl'));
  expect(data.noise_weights).toEqual([1, 0.5]);
  expect(data['generator.weight']).toMatchObject({
    shape: [1, 1, 1, 1],
    data: Float32Array.of(await run.weight('iter_8.safetensors')),
  });
});
