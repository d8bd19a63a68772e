import { imresize, toPixelArray } from '@limpid/core/pixels';
import { readImage } from '@limpid/fileio/image';
import { expect, test } from 'vitest';

import { sharedData } from '#test-support/paths';

import { psnr, ssim } from '../src/index.js';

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
