import { rmSync } from 'node:fs';
import { join } from 'node:path';

import { Registry } from '@limpid/core/registry';
import { Image } from '@limpid/fileio/image';
import { Random } from '@limpid/ops/random';
import { expect, test } from 'vitest';

import { noise } from '#test-support/images';
import { scratchFolder } from '#test-support/scratch-folder';

import { components } from '../../src/training/index.js';
import { flat, labelledFolder, saveSet, saveVotes, unanimous } from '../sets.js';

const registry = new Registry(components);
const open = (type, folder, more = {}) =>
  registry.build('dataset', { type, dataroot_all_gt: folder, ...more });
const draw = (dataset, count, index = 0) =>
  Promise.all(Array.from({ length: count }, (_, seed) => dataset.sample(index, new Random(seed))));
/** Which of a flat set's images an array is. */
const indexOf = ({ data }) => (data[0] - 100) / 10;

test('each recipe keeps the sets that it can learn from', async () => {
  const folder = await labelledFolder({
    p: unanimous('SPSS'),
    n: unanimous('SSNS'),
    s: unanimous('SSSS'),
    new: {},
  });
  const datasets = await Promise.all(
    ['PosNegGTOriDataset', 'PosNegGTPosNeg_Dataset', 'PosNegGTPosDataset'].map((type) =>
      open(type, folder),
    ),
  );
  expect(datasets.map(({ length }) => length)).toEqual([3, 2, 1]);
  expect(datasets[2].notes).toEqual([
    'Left out, with no votes: new',
    'Left out, with no positive version: 2 of 3 sets',
  ]);
  expect(indexOf((await draw(datasets[0], 1, 1))[0].arrays.gt)).toBe(0);
});

test('targets are drawn among the positives, with each negative and its votes', async () => {
  const folder = await labelledFolder({ a: { A: 'PNPN', B: 'PNPN', C: 'PNSS' } });
  const samples = await draw(await open('PosNegGTPosNeg_Dataset', folder), 40);
  const seen = (describe) => [...new Set(samples.map(describe))].sort();

  expect(seen(({ arrays }) => indexOf(arrays.original))).toEqual([0]);
  expect(seen(({ arrays }) => `${indexOf(arrays.gt)}${indexOf(arrays.rival)}`)).toEqual([
    '11',
    '13',
    '31',
    '33',
  ]);
  expect(seen(({ arrays, meta }) => `${indexOf(arrays.negative)}:${meta.negative_votes}`)).toEqual([
    '2:3',
    '4:2',
  ]);
  expect(seen(({ arrays, meta }) => `${indexOf(arrays.rival)}:${meta.rival_votes}`)).toEqual([
    '1:3',
    '3:2',
  ]);
});

test('the original stands in where a set has no positive', async () => {
  const folder = await labelledFolder({ a: unanimous('SSNS') });
  const [{ arrays }] = await draw(await open('PosNegGTPosNeg_Dataset', folder), 1);
  expect([arrays.gt, arrays.rival, arrays.negative].map(indexOf)).toEqual([0, 0, 3]);
});

test("a sample's images share their crop and orientation", async () => {
  const folder = scratchFolder();
  await saveVotes(
    join(folder, 'labels'),
    await saveSet(folder, 'a', () => noise(12, 9, 3)),
    unanimous('PNSS'),
  );
  const dataset = await open('PosNegGTPosNeg_Dataset', folder, {
    crop_size: 8,
    use_hflip: true,
    use_rot: true,
  });
  const samples = await draw(dataset, 6);

  expect(new Set(samples.map(({ arrays }) => arrays.gt.data.join())).size).toBeGreaterThan(3);
  for (const { arrays } of samples) {
    expect([arrays.gt, arrays.negative]).toEqual([arrays.original, arrays.original]);
  }
});

test('faulty sets stop training by name', async () => {
  const folder = await labelledFolder({ few: { A: 'PPPP' }, lacking: unanimous('PPPP') });
  rmSync(join(folder, '01', 'lacking_01.png'));
  await expect(open('PosNegGTPosDataset', folder)).rejects.toThrow(
    /few has 1 vote.*\n.*lacking lacks 01/,
  );

  const resized = await labelledFolder({ a: unanimous('PPPP') });
  await new Image(flat(0, 8)).save(join(resized, '02', 'a_02.png'));
  await expect((await open('PosNegGTPosDataset', resized)).verify()).rejects.toThrow(
    /a_02\.png \(8×8\) must have the size/,
  );
});

test('photos of several sizes need a crop that fits them all', async () => {
  const folder = scratchFolder();
  await new Image(flat(0, 8)).save(join(folder, 'a.png'));
  await new Image(flat(0, 12)).save(join(folder, 'b.png'));
  const verify = async (more) =>
    (await open('OneStageDegradation_DF2K_Dataset', folder, more)).verify();

  await expect(verify({})).rejects.toThrow(/b\.png \(12×12\)\. Set crop_size/);
  await expect(verify({ crop_size: 10 })).rejects.toThrow(
    /too small for a crop_size of 10: .*a\.png/,
  );
  await expect(verify({ crop_size: 8 })).resolves.toBeUndefined();
});

test.each([
  ['OneStageDegradation_DF2K_Dataset', { kernel1: 9 }],
  ['EnhancementDataset', { kernel1: 7 }],
  ['TwoStageDegradation_DF2K_Dataset', { kernel1: 9, kernel2: 5, sinc_kernel: 5 }],
])('%s gives kernels of its largest sides, which sum to 1', async (type, sides) => {
  const folder = scratchFolder();
  await new Image(flat(0)).save(join(folder, 'a.png'));

  for (const { arrays } of await draw(await open(type, folder, { sinc_prob: 0.5 }), 6)) {
    const kernels = Object.entries(arrays).filter(([key]) => key !== 'gt');
    expect(Object.fromEntries(kernels.map(([key, { shape }]) => [key, shape[0]]))).toEqual(sides);
    kernels.forEach(([, { data }]) => expect(data.reduce((a, b) => a + b)).toBeCloseTo(1, 5));
  }
});
