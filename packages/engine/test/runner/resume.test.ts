import { cpSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';

import { readCheckpoint, writeSafetensors } from '@limpid/fileio/checkpoint';
import { registerBackend } from '@limpid/fileio/storage';
import { full, tidy } from '@limpid/ops';
import { describe, expect, test } from 'vitest';

import { testData } from '#test-support/paths';

import { crashAt, repeatable, TOY, toyRun } from './toy.js';

/** Every kind of state: moments, half an accumulation, schedulers, an average, a best and a tally. */
const STATEFUL = {
  optim_wrapper: { ...TOY.optim_wrapper, accumulative_counts: 2 },
  param_scheduler: [
    { type: 'ExponentialLR', gamma: 0.95, by_epoch: false },
    { type: 'ReduceLR', patience: 0, threshold: 0.5, factor: 0.8, by_epoch: false },
  ],
  train_cfg: { max_iters: 12, val_interval: 3 },
  default_hooks: {
    logger: { interval: 2 },
    checkpoint: { interval: 3, max_keep_ckpts: 2, save_best: 'MAE' },
  },
  custom_hooks: [
    { type: 'EMAHook', momentum: 0.3 },
    { type: 'ReduceLRSchedulerHook', interval: 2, by_epoch: false },
    { type: 'BasicVisualizationHook' },
  ],
};
const BY_EPOCH = {
  ...STATEFUL,
  train_cfg: { max_epochs: 4 },
  default_hooks: { logger: { interval: 2 }, checkpoint: { interval: 4, by_epoch: false } },
  param_scheduler: [...STATEFUL.param_scheduler, { type: 'ExponentialLR', gamma: 0.5 }],
};

async function finished(sections) {
  const run = toyRun(sections);
  await run.train();
  return run;
}

function expectSameRun(run, alone) {
  expect(run.bytes()).toEqual(alone.bytes());
  expect(repeatable(run.log())).toEqual(repeatable(alone.log()));
}

function abortAt(stage, iter) {
  const controller = new AbortController();
  const hook = { [stage]: (runner) => runner.iter === iter && controller.abort() };
  return { signal: controller.signal, hooks: [hook] };
}

describe('a resumed run ends as one left alone', () => {
  test.each([
    ['iterations', STATEFUL],
    ['epochs', BY_EPOCH],
  ])('wherever it died, counting %s', async (_, sections) => {
    const alone = await finished(sections);
    const moments = [
      ['beforeTrain', 0],
      ...[2, 3, 4, 5, 10, 12].map((iter) => ['afterTrainIter', iter]),
      ['afterValIter', 6],
      ['afterVal', 3],
      ['afterVal', 12],
      ['afterRun', 12],
    ];

    for (const [stage, iter] of moments) {
      const run = toyRun(sections);
      await expect(run.train({ hooks: [crashAt(stage, iter)] })).rejects.toThrow('crash');
      await run.train({ resume: true });

      expectSameRun(run, alone);
      expect(run.files()).toEqual(alone.files());
    }
  });

  test.each([
    ['afterTrainIter', 5],
    ['afterValIter', 6],
  ])('after an interruption in %s, which saves a checkpoint', async (stage, iter) => {
    const run = toyRun(STATEFUL);
    await expect(run.train(abortAt(stage, iter))).rejects.toMatchObject({ name: 'AbortError' });
    await run.train({ resume: true });

    expect(run.notices.at(-1)).toContain(`iter_${iter}.safetensors at iteration ${iter}`);
    expectSameRun(run, await finished(STATEFUL));
  });

  test('with layers that draw random numbers', async () => {
    const sections = { model: { type: 'Toy', drop: 0.5 } };
    const run = toyRun(sections);
    await expect(run.train({ hooks: [crashAt('afterTrainIter', 6)] })).rejects.toThrow('crash');
    await run.train({ resume: true });

    expectSameRun(run, await finished(sections));
    expect(await run.weight()).not.toBe(await (await finished()).weight());
  });

  test('with the seed of its checkpoint', async () => {
    const run = toyRun();
    await expect(run.train({ hooks: [crashAt('afterTrainIter', 6)] })).rejects.toThrow('crash');
    await run.train({ resume: true, seed: 9 });

    expect(run.notices.at(-1)).toContain('with its seed 0');
    expectSameRun(run, await finished());
  });

  test('from the committed checkpoint of format 1', async () => {
    const run = toyRun(STATEFUL);
    cpSync(testData('training', 'checkpoint-v1.safetensors'), run.path('iter_6.safetensors'));
    await run.train({ resume: true });

    const alone = await finished(STATEFUL);
    expect(run.log('train')[0].step).toBe(8);
    expect(await run.weight()).toBeCloseTo(await alone.weight(), 5);
  });

  test('from a store that out_dir names', async () => {
    const files = new Map();
    const inside = (uri) => [...files.keys()].filter((key) => key.startsWith(`${uri}/`));
    registerBackend('vault', {
      schemes: ['vault'],
      create: () => ({
        read: async (uri) => files.get(uri),
        write: async (uri, pieces) => files.set(uri, Buffer.concat(pieces)),
        exists: async (uri) => files.has(uri) || inside(uri).length > 0,
        list: async (uri) => inside(uri).map((key) => basename(key)),
        remove: async (uri) => files.delete(uri),
      }),
    });
    const checkpoint = { interval: 4, max_keep_ckpts: 1, out_dir: 'vault://runs' };
    const run = toyRun({ default_hooks: { ...TOY.default_hooks, checkpoint } });
    await expect(run.train({ hooks: [crashAt('afterTrainIter', 10)] })).rejects.toThrow('crash');
    await run.train({ resume: true });

    const folder = `vault://runs/${basename(run.workDir)}`;
    expect(run.notices.at(-1)).toContain(`${folder}/iter_8.safetensors`);
    expect([...files.keys()].sort()).toEqual([
      `${folder}/iter_12.safetensors`,
      `${folder}/latest.safetensors`,
    ]);
    expectSameRun(run, await finished());
  });
});

describe('resuming', () => {
  test('removes half-written files and log lines', async () => {
    const run = await finished();
    const log = run.log();
    writeFileSync(run.path('.limpid-0123456789ab.tmp'), 'half');
    mkdirSync(run.path('images/val'), { recursive: true });
    writeFileSync(run.path('images/val/.limpid-0123456789ab.tmp'), 'half');
    writeFileSync(run.path('log.jsonl'), '{"mode":"tr', { flag: 'a' });
    await run.train({ resume: true });

    expect(run.files()).not.toContain('.limpid-0123456789ab.tmp');
    expect(readdirSync(run.path('images/val'))).toEqual([]);
    expect(run.log()).toEqual(log);
  });

  test('goes on to a larger max_iters, and says what else changed', async () => {
    const { workDir } = await finished();
    const longer = toyRun(
      {
        train_cfg: { max_iters: 14 },
        optim_wrapper: { optimizer: { type: 'Adam', lr: 1 } },
        custom_hooks: [{ type: 'EMAHook' }],
      },
      workDir,
    );

    expect(await longer.train({ resume: true })).toMatchObject({ iterations: 14 });
    expect(longer.notices.join('\n')).toMatch(
      /no state for EMAHook[^]*Changed since the checkpoint: optim_wrapper\./,
    );
  });

  test('takes the checkpoint that the config names', async () => {
    const alone = await finished();
    const run = toyRun({ resume: true, load_from: alone.path('iter_4.safetensors') });
    await run.train();

    expect(run.log('train')[0].step).toBe(6);
    expect(run.bytes()).toEqual(alone.bytes());
  });

  test('refuses plain weights, a newer format and damaged state', async () => {
    const run = await finished();
    const plain = toyRun({ resume: true, load_from: run.path('latest.safetensors') });
    await expect(plain.train()).rejects.toThrow('has no training state');

    const path = run.path('iter_12.safetensors');
    const { tensors } = await readCheckpoint(path);
    await writeSafetensors(path, tensors, { 'limpid.training': '{"version":2}' });
    await expect(run.train({ resume: true })).rejects.toThrow('checkpoint format 2');
    await writeSafetensors(path, tensors, { 'limpid.training': '{"version":1}' });
    await expect(run.train({ resume: true })).rejects.toThrow('training state is damaged');
  });
});

describe("an earlier run's weights", () => {
  test('stop a new run, until overwrite removes them and nothing else', async () => {
    const old = await finished();
    const weights = old.bytes();
    mkdirSync(old.path('notes'));
    writeFileSync(old.path('mine.safetensors'), 'mine');
    const run = toyRun({ train_cfg: { max_iters: 2 } }, old.workDir);

    await expect(run.train()).rejects.toThrow(/earlier run left .*--resume.*--overwrite/);
    expect(old.bytes()).toEqual(weights);

    await run.train({ overwrite: true });
    expect(run.files()).toEqual([
      'iter_2.safetensors',
      'latest.safetensors',
      'log.jsonl',
      'mine.safetensors',
      'notes',
      'resolved-config.json',
    ]);
    expect(run.log('train')).toHaveLength(1);
  });

  test('outlive an overwriting run whose config is wrong', async () => {
    const old = await finished();
    const files = old.files();
    await expect(
      toyRun({ model: { type: 'Tyo' } }, old.workDir).train({ overwrite: true }),
    ).rejects.toThrow('Tyo');
    expect(old.files()).toEqual(files);
  });

  test('stop a resume that would go back over them, or that has no checkpoint', async () => {
    const old = await finished();
    const back = toyRun({ resume: true, load_from: old.path('iter_8.safetensors') }, old.workDir);
    await expect(back.train()).rejects.toThrow(/earlier run left \S*iter_12/);

    [4, 8, 12].forEach((iter) => rmSync(old.path(`iter_${iter}.safetensors`)));
    await expect(old.train({ resume: true })).rejects.toThrow(/earlier run left \S*latest/);
  });
});

describe('a run that diverges keeps its last good checkpoint', () => {
  test.each([
    [6, 'at iteration 7'],
    [8, 'generator.weight is not finite after iteration 8'],
  ])('when the weights spoil after iteration %i', async (at, symptom) => {
    const spoil = {
      afterTrainIter({ iter, trainer }) {
        if (iter === at) {
          tidy(() => trainer.generator.weight.assign(full([1, 1, 1, 1], NaN)));
        }
      },
    };
    const run = toyRun();

    await expect(run.train({ hooks: [spoil] })).rejects.toThrow(
      `${symptom}. The last good checkpoint is ${run.path('iter_4.safetensors')}.`,
    );
    expect(await run.weight()).toBe(await (await finished()).weight('iter_4.safetensors'));
  });
});
