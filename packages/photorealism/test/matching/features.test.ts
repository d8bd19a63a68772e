import { join } from 'node:path';

import { VggFeatures } from '@limpid/core/backbones';
import { Image } from '@limpid/fileio/image';
import { kernelDistance } from '@limpid/metrics/generative';
import { Random, tensor, tidy, useBackend } from '@limpid/ops';
import { beforeAll, expect, test } from 'vitest';

import { scratchFolder } from '#test-support/scratch-folder';

import { partnerOf } from '../../src/evaluation/aligned-patches.js';
import { longKernelDistance } from '../../src/evaluation/long-kernel-distance.js';
import { groupedFeatures, loadCropEncoder } from '../../src/matching/encoders.js';
import { measureColours } from '../../src/matching/statistics.js';
import { FilterBank } from '../../src/networks/filter-bank.js';

beforeAll(() => useBackend('native', { threads: 2 }));

function noise(name, length) {
  const random = new Random(name);
  return Float32Array.from({ length }, () => random.uniform());
}

test("a set's colours are the average of each picture's mean and n - 1 deviation", async () => {
  const folder = scratchFolder();
  const paths = ['a.png', 'b.png', 'gone.png'].map((name) => join(folder, name));
  await new Image({
    width: 2,
    height: 1,
    channels: 3,
    data: Uint8Array.of(0, 255, 0, 255, 255, 0),
  }).save(paths[0]);
  await new Image({ width: 3, height: 1, channels: 1, data: Uint8Array.of(0, 0, 0) }).save(
    paths[1],
  );

  expect(await measureColours(paths)).toEqual({
    mean: [0.25, 0.5, 0],
    std: [Math.SQRT1_2 / 2, 1e-3, 1e-3],
  });
});

test('the filter bank gives colours, and each direction of an edge its own channel', () => {
  const row = [0, 0, 0, 0, 0, 0, 1, 1, 1];
  const levels = new FilterBank(3).call(tensor([...row, ...row, ...row], [1, 3, 3, 3]));
  const middle = Array.from(
    levels[0].dataSync().subarray(4 * 16, 5 * 16),
    (value) => Math.round(value) + 0,
  );

  expect(levels.map(({ shape }) => shape.join())).toEqual(['1,3,3,16', '1,2,2,16', '1,1,1,16']);
  expect(middle).toEqual([-2, 0, 0, 4, 0, 0, 0, 3, 0, 3, 0, 0, 1, 0, 2, 0]);
});

test('fake G-buffers made in strips have no seam', () => {
  const vgg = new VggFeatures('vgg16', ['relu2_2'], { padding: 'none' });
  const [inStrips, atOnce] = [16 * 6, undefined].map((pixels) =>
    tidy(() =>
      groupedFeatures(vgg, tensor(noise('a', 41 * 16 * 3), [1, 41, 16, 3]), pixels).dataSync(),
    ),
  );

  expect([inStrips.length, atOnce.length]).toEqual([14 * 2 * 32, 14 * 2 * 32]);
  expect(Math.max(...inStrips.map((value, at) => Math.abs(value - atOnce[at])))).toBeLessThan(
    1e-4 * Math.max(...atOnce),
  );
});

test('without VGG there is advice, and no fallback', async () => {
  await expect(loadCropEncoder({ offline: true, cache: scratchFolder() })).rejects.toThrow(
    /vgg16.*--features filter-bank/s,
  );
  await expect(loadCropEncoder({ features: 'filter-bank', vgg16: 'a.pth' })).rejects.toThrow(
    /takes no weights/,
  );
});

test('a patch takes the partner that agrees most, and none that agrees in only half', () => {
  const patch = (zeros) => ({ layout: new Uint8Array(256).fill(1, zeros) });
  const candidates = [patch(129), patch(200), patch(150)];

  expect(partnerOf(patch(256), candidates)).toBe(candidates[1]);
  expect(partnerOf(patch(256), candidates.slice(0, 1))).toBe(candidates[0]);
  expect(partnerOf(patch(256), [patch(128)])).toBeUndefined();
});

test("sKVD's distance is KID's, and its subsets average to the whole", async () => {
  const first = ['a', 'b', 'c'].map((name) => noise(name, 20_000));
  const second = first.map((row) => row.map((value) => 1.5 * value));
  const whole = await longKernelDistance(first, second);
  let average = 0;
  for (const left of [0, 1, 2]) {
    average +=
      (await longKernelDistance(first.toSpliced(left, 1), second.toSpliced(left, 1), 3)) / 3;
  }

  expect(whole).toBeCloseTo((await kernelDistance(first, second, { subsets: 1 })).mean, 4);
  expect(average).toBeCloseTo(whole, 6);
});
