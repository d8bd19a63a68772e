import { join } from 'node:path';

import { Registry } from '@limpid/core/registry';
import { Image } from '@limpid/fileio/image';
import { createLmdb } from '@limpid/fileio/storage';
import { Random } from '@limpid/ops/random';
import { expect, test } from 'vitest';

import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { blurPairs } from '../../src/training/paired-dataset.js';

/** Written by the original's script. */
const FRAMES = testData('reference', 'deblur', 'frames.lmdb');

const open = (given) =>
  new Registry([blurPairs]).build('dataset', {
    type: 'BlurPairs',
    sharp: FRAMES,
    blurry: FRAMES,
    ...given,
  });

function frame(clip, index, { width = 44, height = 36 } = {}) {
  const data = Uint8Array.from({ length: width * height * 3 }, (_, at) => {
    const [y, x] = [Math.floor(at / 3 / width), Math.floor(at / 3) % width];
    return (5 * y + 3 * x + 80 * (at % 3) + 11 * clip + 40 * index) % 256;
  });
  return new Image({ width, height, channels: 3, data });
}

test("the original's database of bare BGR pixels is read as RGB", async () => {
  const dataset = await open({});
  const { arrays, meta } = await dataset.sample(2, new Random(0));
  expect([dataset.length, meta.key, arrays.gt.shape]).toEqual([3, '007_00000000', [36, 44, 3]]);
  expect([...arrays.gt.data]).toEqual([...frame(7, 0).data]);
});

test("a tree packed by Limpid pairs with the original's database, under one crop and flip", async () => {
  const folder = scratchFolder();
  for (const [clip, index] of [
    [0, 0],
    [0, 1],
    [7, 0],
  ]) {
    await frame(clip, index).save(join(folder, `tree/00${clip}/0000000${index}.png`));
  }
  const blurry = join(folder, 'blur.lmdb');
  await createLmdb(join(folder, 'tree'), blurry, { layout: 'edvr', dataFormat: 1 });

  const dataset = await open({ blurry, size: 8, use_flip: true, use_rot: true });
  const crops = new Set();
  for (let seed = 0; seed < 6; seed++) {
    const { arrays } = await dataset.sample(1, new Random(seed));
    expect(arrays.img).toEqual(arrays.gt);
    expect(arrays.img.shape).toEqual([8, 8, 3]);
    crops.add(arrays.img.data.join());
  }
  expect(crops.size).toBe(6);
});

test('clips can be left out, but not all of them', async () => {
  expect((await open({ exclude_clips: ['000', '00'] })).length).toBe(1);
  await expect(open({ exclude_clips: ['000', '007'] })).rejects.toThrow(
    /only clips that are left out/,
  );
});

test('unequal and small images are named before training', async () => {
  const folder = scratchFolder();
  await frame(0, 0).save(join(folder, 'sharp/a.png'));
  await frame(0, 0, { width: 40 }).save(join(folder, 'blur/a.png'));

  const unequal = await open({ sharp: join(folder, 'sharp'), blurry: join(folder, 'blur') });
  await expect(unequal.verify!()).rejects.toThrow(/a\.png \(44×36\) and .*a\.png \(40×36\)/);
  await expect((await open({ size: 40 })).verify!()).rejects.toThrow(
    /crop of 40 is too large.*000_0/,
  );
});
