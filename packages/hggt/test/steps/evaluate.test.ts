import { renameSync } from 'node:fs';
import { join } from 'node:path';

import { AlexNetFeatures, VggFeatures } from '@limpid/core/backbones';
import { Image } from '@limpid/fileio/image';
import { createDists, createLpips } from '@limpid/metrics';
import { useBackend } from '@limpid/ops';
import { expect, test } from 'vitest';

import { saveFeatureWeights } from '#test-support/feature-weights';
import { scratchFolder } from '#test-support/scratch-folder';

import { evaluate } from '../../src/steps/evaluate.js';
import { flat, labelledFolder, saveSet, saveVotes, unanimous } from '../sets.js';

const decibels = (error) => 20 * Math.log10(255 / error);
const PSNR = { metrics: ['psnr'] };

async function results(...names) {
  const folder = scratchFolder();
  await Promise.all(names.map((name) => new Image(flat(0)).save(join(folder, name))));
  return folder;
}

test('averages over the positives of an image, and then over images', async () => {
  const sets = await labelledFolder({
    a: unanimous('PSNP'),
    b: { A: 'SPPP', B: 'SPSN', C: 'PNNS' },
    none: unanimous('SSNN'),
    unscored: unanimous('PPPP'),
  });
  const report = await evaluate(await results('a.png', 'b.png', 'none.png'), sets, PSNR);

  const [a, b] = [(decibels(10) + decibels(40)) / 2, decibels(20)];
  expect(report).toMatchObject({
    images: [
      { name: 'a', positives: ['01', '04'], psnr: expect.closeTo(a, 9) },
      { name: 'b', positives: ['02'], psnr: expect.closeTo(b, 9) },
    ],
    mean: { psnr: expect.closeTo((a + b) / 2, 9) },
    withoutPositive: ['none'],
    withoutResult: ['unscored'],
  });
});

test('a result belongs to the longest name that it starts with', async () => {
  const sets = await labelledFolder({
    a: unanimous('PSSS'),
    a_b: unanimous('PSSS'),
    c: unanimous('PSSS'),
  });
  const folder = await results('a_my_net.png', 'a_b_my_net.png', 'c-x4.png');
  const { images } = await evaluate(folder, sets, PSNR);
  expect(images.map(({ result }) => result)).toEqual(
    ['a_my_net.png', 'a_b_my_net.png', 'c-x4.png'].map((name) => join(folder, name)),
  );
});

test("two models' results are told apart by their suffix, and labels may be elsewhere", async () => {
  const [sets, labels] = [
    await labelledFolder({ a: unanimous('PSSS') }),
    join(scratchFolder(), 'votes'),
  ];
  renameSync(join(sets, 'labels'), labels);
  const folder = await results('a_one.png', 'a_two.png');

  await expect(evaluate(folder, sets, { ...PSNR, labels })).rejects.toThrow(/both results for a/);
  const { images } = await evaluate(folder, sets, { ...PSNR, labels, suffix: '_two' });
  expect(images).toMatchObject([{ result: join(folder, 'a_two.png') }]);
});

test('any result that cannot be scored fails them all, by name', async () => {
  const sets = await labelledFolder({ a: unanimous('PSSS'), few: { A: 'PPPP' } });
  await expect(
    evaluate(await results('a.png', 'few.png', 'stray.png'), sets, PSNR),
  ).rejects.toThrow(/few has 1 vote \(A\) and needs 3\.\n.*stray\.png is not named after any set/);

  const folder = scratchFolder();
  await new Image(flat(0, 12)).save(join(folder, 'a.png'));
  await expect(evaluate(folder, sets, PSNR)).rejects.toThrow(/12×12 but the ground truth is 16×16/);
});

test('LPIPS and DISTS are averaged in the same way', async () => {
  await useBackend();
  const [sets, folder] = [scratchFolder(), scratchFolder()];
  const alexnet = await saveFeatureWeights(scratchFolder(), new AlexNetFeatures(['relu5']));
  const vgg16 = await saveFeatureWeights(scratchFolder(), new VggFeatures('vgg16', ['relu5_3']));
  const picture = (index) => new Image(flat(index, 40));
  await saveVotes(join(sets, 'labels'), await saveSet(sets, 'a', picture), unanimous('PNPS'));
  await picture(0).save(join(folder, 'a.png'));

  const { mean } = await evaluate(folder, sets, { alexnet, vgg16 });
  expect(Object.keys(mean)).toEqual(['psnr', 'ssim', 'lpips', 'dists']);

  const metrics = {
    lpips: await createLpips({ pretrained: alexnet }),
    dists: await createDists({ pretrained: vgg16 }),
  };
  for (const [name, metric] of Object.entries(metrics)) {
    const against = (index) => metric.score(picture(0), picture(index), { cropBorder: 4 });
    expect(mean[name]).toBeGreaterThan(0);
    expect(mean[name]).toBeCloseTo(((await against(1)) + (await against(3))) / 2, 9);
    metric.dispose();
  }
});
