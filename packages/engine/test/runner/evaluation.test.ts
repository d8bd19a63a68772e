import { defineComponent, Registry, unused } from '@limpid/core/registry';
import { writeSafetensors } from '@limpid/fileio/checkpoint';
import { expect, test } from 'vitest';
import { z } from 'zod';

import { Evaluator } from '../../src/runner/index.js';
import { components, toyRun } from './toy.js';

const mae = { type: 'MAE' };
const line = (offset, name) => ({ dataset: { type: 'Line', offset, name } });

/** Scores the exact line `0.5 * img + 0.25`, whose error on a dataset is its offset less 0.25. */
async function scoreExactLine(sections) {
  const run = toyRun(sections);
  const stored = (shape, value) => ({ dtype: 'float32', shape, data: Float32Array.of(value) });
  const path = run.path('exact.safetensors');
  await writeSafetensors(
    path,
    new Map([
      ['params.weight', stored([1, 1, 1, 1], 0.5)],
      ['params.bias', stored([1], 0.25)],
    ]),
  );

  const scores = await run.evaluate(path);
  const rounded = Object.entries(scores).map(([name, score]) => [name, Number(score.toFixed(5))]);
  return { run, scores: Object.fromEntries(rounded) };
}

test.each([
  [line(0.5, 'A'), mae, { MAE: 0.25 }],
  [
    line(0.5),
    { type: 'Evaluator', metrics: [mae, { ...mae, prefix: 'again' }] },
    { MAE: 0.25, 'again/MAE': 0.25 },
  ],
  [
    [line(0.5, 'A'), line(1)],
    [mae, { ...mae, prefix: 'p' }],
    { 'A/MAE': 0.25, 'A/p/MAE': 0.25, 'dataset1/MAE': 0.75, 'dataset1/p/MAE': 0.75 },
  ],
  [
    [line(0.5, 'A'), line(1, 'B')],
    [{ metrics: { ...mae, prefix: 'Set5' } }, [mae]],
    { 'Set5/MAE': 0.25, 'B/MAE': 0.75 },
  ],
  [[line(0.5, 'A'), line(1, 'A')], mae, { 'dataset0/MAE': 0.25, 'dataset1/MAE': 0.75 }],
])(
  'scores are named after their dataset or prefix, case %#',
  async (test_dataloader, test_evaluator, expected) => {
    const { scores } = await scoreExactLine({ test_dataloader, test_evaluator });
    expect(scores).toEqual(expected);
  },
);

test('evaluators must match the datasets in number', async () => {
  const sections = { test_dataloader: [line(0), line(0), line(0)], test_evaluator: [[mae], [mae]] };
  await expect(scoreExactLine(sections)).rejects.toThrow(
    'test_evaluator has 2 evaluators for 3 dataloaders',
  );
});

test('a test falls back on the validation data, says so, and logs in its own folder', async () => {
  const { run, scores } = await scoreExactLine({ model: { type: 'Toy', twin: true } });

  expect(scores).toEqual({ MAE: 0 });
  expect(run.notices).toEqual([
    'The config has no test_dataloader, so its val_dataloader is scored.',
  ]);
  expect(run.log('test', 'test/log.jsonl')).toHaveLength(1);
  expect(run.files()).toEqual(['exact.safetensors', 'test']);
});

test('a score that several datasets report must be named in full', async () => {
  const sections = (save_best) => ({
    val_dataloader: [line(0, 'A'), line(0, 'B')],
    default_hooks: { checkpoint: { save_best } },
  });
  await expect(toyRun(sections('MAE')).train()).rejects.toThrow('"MAE" could be A/MAE or B/MAE');

  const run = toyRun(sections('B/MAE'));
  await run.train();
  expect(run.files()).toContain('best_B_MAE.safetensors');
});

test.each([1, 2, 5])('stored predictions are scored offline in chunks of %i', async (chunkSize) => {
  const pixel = (value) => ({ shape: [1, 1, 1], data: Float32Array.of(value) });
  const samples = [1, 2, 6].map((error) => ({
    arrays: { pred: pixel(error), gt: pixel(0) },
    meta: {},
  }));
  const evaluator = new Evaluator([
    new Registry(components).build('metric', { ...mae, prefix: 'old' }),
  ]);

  expect(await evaluator.evaluateOffline(samples, chunkSize)).toEqual({ 'old/MAE': 3 });
});

test('a test takes its weights from load_from, and never runs without any', async () => {
  const trained = toyRun();
  const { weights, scores } = await trained.train();

  expect(await toyRun({ load_from: weights }).evaluate()).toEqual(scores);
  await expect(trained.evaluate()).rejects.toThrow('has no load_from, so name the weights');
});

test('prepares a metric before training, disposes it after, and reports its unused options', async () => {
  const events = [];
  const metric = defineComponent({
    kind: 'metric',
    scope: 'toy',
    name: 'Learned',
    options: z.strictObject({ collectDevice: unused }),
    create: () => ({
      prepare: async () => void events.push('prepare'),
      process: () => [],
      compute: () => ({ score: 0 }),
      dispose: () => events.push('dispose'),
    }),
  });
  const run = toyRun({ val_evaluator: [mae, { type: 'Learned', collect_device: 'gpu' }] });
  await run.train({
    components: [metric],
    hooks: [{ beforeTrain: () => void events.push('train') }],
  });

  expect(events).toEqual(['prepare', 'train', 'dispose']);
  expect(run.notices).toContain('Not used: val_evaluator[1].collect_device.');
});
