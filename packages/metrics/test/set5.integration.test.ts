import { imresize, toPixelArray } from '@limpid/core/pixels';
import { readImage } from '@limpid/fileio/image';
import { expect, test } from 'vitest';

import { sharedData } from '#test-support/paths';

import { niqe, psnr, ssim } from '../src/index.js';

const NAMES = ['baby', 'bird', 'butterfly', 'head', 'woman'];
const read = async (folder, name) =>
  toPixelArray(await readImage(sharedData('sr', 'Set5', 'x4', folder, `${name}.png`)));

test('bicubic enlargement scores on Set5 what the papers report', async () => {
  const means = { psnr: 0, ssim: 0 };
  for (const name of NAMES) {
    const pair = [
      imresize(await read('LR', name), 4),
      await read('HR', name),
      { luma: true, cropBorder: 4 },
    ];
    means.psnr += psnr(...pair) / NAMES.length;
    means.ssim += ssim(...pair) / NAMES.length;
  }
  expect(means.psnr).toBeCloseTo(28.43, 2);
  expect(means.ssim).toBeCloseTo(0.811, 3);
});

// The expected scores are those of calculate_niqe in BasicSR 1.4.2, with a border of 4.
test.each([
  ['baby', 3.3224],
  ['bird', 5.2831],
  ['butterfly', 5.2051],
  ['head', 8.7408],
  ['woman', 4.6355],
])("the NIQE of %s is BasicSR's", async (name, expected) => {
  expect(await niqe(await read('HR', name), { cropBorder: 4 })).toBeCloseTo(expected, 3);
});

test("the NIQE of a photo with flat areas is BasicSR's", async () => {
  const { shape, data } = await read('HR', 'baby');
  const painted = data.map((level, i) => {
    const [y, x] = [Math.floor(i / 3 / shape[1]), Math.floor(i / 3) % shape[1]];
    if (y < 130 && x < 230) {
      return 255;
    }
    return y >= 300 && x >= 400 ? 37 : level;
  });
  expect(await niqe({ shape, data: painted }, { cropBorder: 4 })).toBeCloseTo(3.445, 3);
});
