import { join } from 'node:path';

import { Image } from '@limpid/fileio/image';
import { Random } from '@limpid/ops/random';
import { expect, test } from 'vitest';

import { patternAt } from '#test-support/flow-datasets';
import { paint } from '#test-support/images';
import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { Affine } from '../../src/field/affine.js';
import { addTexture, toTexels } from '../../src/training/synthetic/texture.js';
import { registry, valueAt, warpErrors } from './pairs.js';

const CLEAN = { lighting: 0, noise: 0 };

const open = (options = {}) =>
  registry.build('dataset', {
    type: 'MovingLayers',
    photos: testData('photos'),
    size: [40, 56],
    ...options,
  });

async function samples(count: number, options = {}) {
  const dataset = await open(options);
  const all = [];
  for (let index = 0; index < count; index++) {
    all.push(await dataset.sample(index, new Random('synthetic', index)));
  }
  return all;
}

async function folderOf(photos: Record<string, ReturnType<typeof paint>>): Promise<string> {
  const folder = scratchFolder();
  for (const [name, raster] of Object.entries(photos)) {
    await new Image(raster).save(join(folder, name));
  }
  return folder;
}

const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;

test('the flow, both ways, fits the frames better than flow that is a tenth of a pixel off', async () => {
  const photos = await folderOf({ 'waves.png': paint(200, 200, 3, patternAt) });
  const all = await samples(12, { ...CLEAN, photos, with_occ: true, bidirectional: true });

  for (const backward of [false, true]) {
    const errorWith = (bias: number[]) =>
      mean(
        all.map(
          (sample) =>
            warpErrors(sample, {
              backward,
              bias,
              skip: sample.arrays[backward ? 'occ_bw_gt' : 'occ_gt'],
            }).median,
        ),
      );

    const exact = errorWith([0, 0]);
    expect(exact).toBeLessThan(1.5);
    [
      [0.1, 0],
      [-0.1, 0],
      [0, 0.1],
      [0, -0.1],
    ].forEach((bias) => expect(errorWith(bias)).toBeGreaterThan(1.2 * exact));
  }
});

test('a pixel is occluded where the backward flow does not lead back to it', async () => {
  const options = { with_occ: true, bidirectional: true, motion: { median: 5, spread: 1 } };
  const tally = { occluded: 0, agreed: 0, all: 0 };

  for (const { arrays } of await samples(8, options)) {
    for (const [pixel, occluded] of arrays.occ_gt.data.entries()) {
      const [u, v] = arrays.flow_gt.data.subarray(2 * pixel);
      const [x, y] = [(pixel % 56) + u, Math.floor(pixel / 56) + v].map(Math.round);
      const [backU, backV] = [0, 1].map((c) => valueAt(arrays.flow_bw_gt, x, y, c));
      const returns =
        x >= 0 && y >= 0 && x < 56 && y < 40 && Math.hypot(u + backU, v + backV) < 0.4;

      tally.occluded += occluded;
      tally.agreed += Number(returns !== Boolean(occluded));
      tally.all++;
    }
  }
  expect(tally.occluded / tally.all).toBeGreaterThan(0.15);
  expect(tally.agreed / tally.all).toBeGreaterThan(0.95);
});

test('speeds spread from far below a pixel up to the limit, around the median', async () => {
  const all = await samples(300, {
    size: 16,
    shapes: 0,
    motion: { median: 1, spread: 4, max: 12 },
  });
  const speeds = all
    .map(({ arrays }) => Math.hypot(...arrays.flow_gt.data.subarray(2 * 136, 2 * 137)))
    .filter((speed) => speed > 1e-6)
    .sort((a, b) => a - b);

  expect(Math.abs(Math.log2(speeds[speeds.length >> 1]))).toBeLessThan(0.5);
  expect(speeds[10]).toBeLessThan(0.15);
  expect(speeds.at(-1)).toBeGreaterThan(9);
  expect(
    Math.max(...all.flatMap(({ arrays }) => Math.max(...arrays.flow_gt.data.map(Math.abs)))),
  ).toBeLessThanOrEqual(12.001);
});

test('the filter has the same centre and width at every sub-pixel position', () => {
  const line = toTexels({
    shape: [9, 9, 3],
    data: paint(9, 9, 3, (x) => (x === 4 ? 255 : 0)).data,
  });

  for (const shift of [0, 0.13, 0.5, 0.77]) {
    const colours = new Float32Array(3 * 7);
    const texture = {
      photo: line,
      toPhoto: Affine.shift(1 + shift, 4),
      gains: [1, 1, 1],
      offset: 0,
    };
    addTexture(texture, new Float32Array(7).fill(1), [0, 6, 0, 0], { width: 7, colours });

    const moment = (power: number) =>
      colours.reduce(
        (sum, value, at) => sum + value * (Math.floor(at / 3) + shift - 3) ** power,
        0,
      ) / 3;
    expect([0, 1, 2].map(moment)).toEqual([1, 0, 0.25].map((value) => expect.closeTo(value, 2)));
  }
});

test('lighting and noise each part the frames of a scene that barely moves', async () => {
  const still = { ...CLEAN, shapes: 0, motion: { max: 1e-6 } };
  const change = async (options: object) =>
    mean(
      (await samples(6, { ...still, ...options })).map(({ arrays: { img1, img2 } }) =>
        mean(Array.from(img1.data, (level, at) => Math.abs(level - img2.data[at]))),
      ),
    );

  expect(await change({})).toBeLessThan(0.01);
  expect(await change({ lighting: 0.2 })).toBeGreaterThan(1);
  expect(await change({ noise: 0.1 })).toBeGreaterThan(1);
});

test('a sample depends on its random numbers alone, and goes through the pipeline', async () => {
  const options = { pipeline: [{ type: 'RandomCrop', crop_size: [8, 12] }] };
  const third = (await samples(3, options))[2];

  expect(await (await open(options)).sample(2, new Random('synthetic', 2))).toEqual(third);
  expect(third.arrays.flow_gt.shape).toEqual([8, 12, 2]);
});

test('photos that are too small are left out with a note, and a grey one smaller than the frame serves', async () => {
  const tiny = paint(8, 8, 3, () => 0);
  const photos = await folderOf({ 'tiny.png': tiny, 'grey.png': paint(32, 32, 1, () => 128) });
  expect((await open({ photos })).notes).toEqual([expect.stringContaining('tiny.png (8×8)')]);

  const [{ arrays }] = await samples(1, { ...CLEAN, photos, shapes: 0 });
  expect(new Set(arrays.img1.data.filter((_, at) => at % 3 === 0)).size).toBe(1);
  await expect(open({ photos: await folderOf({ 'tiny.png': tiny }) })).rejects.toThrow(
    'has 32 pixels a side',
  );
});
