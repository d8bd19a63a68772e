import type { DataSample } from '@limpid/core/contracts';
import { Random } from '@limpid/ops/random';
import { describe, expect, test } from 'vitest';

import { patternAt } from '#test-support/flow-datasets';
import { largestDifference } from '#test-support/images';

import { arrayFrom, registry, warpErrors } from './pairs.js';

const [HEIGHT, WIDTH] = [48, 64];
const SEEDS = [1, 2, 3];

/** A shift with a shear, so that the flow differs from place to place, and its exact inverse. */
const forward = (x: number, y: number) => [x + 0.1 * y - 4, 0.95 * y + 3];
const backward = (x: number, y: number) => [x - (0.1 * (y - 3)) / 0.95 + 4, (y - 3) / 0.95];

/** Each occlusion map is its frame's red channel, so they must stay equal. */
function makePair({ sparse = false } = {}): DataSample {
  const first = (x: number, y: number, c: number) => patternAt(x, y, c) / 255;
  const second = (x: number, y: number, c: number) =>
    first(...(backward(x, y) as [number, number]), c);
  const isKnown = (x: number, y: number) => !sparse || (x + 2 * y) % 5 < 3;
  const map = (channels: number, valueAt: typeof first) =>
    arrayFrom([HEIGHT, WIDTH, channels], valueAt);

  const arrays = {
    img1: map(3, first),
    img2: map(3, second),
    flow_gt: map(2, (x, y, c) => (isKnown(x, y) ? forward(x, y)[c] - [x, y][c] : 500)),
    flow_bw_gt: map(2, (x, y, c) => backward(x, y)[c] - [x, y][c]),
    occ_gt: map(1, first),
    occ_bw_gt: map(1, second),
    ...(sparse && { valid: map(1, (x, y) => Number(isKnown(x, y))) }),
  };
  return { arrays, meta: {} };
}

const run = (config: object, sample: DataSample, seed = 0) =>
  Promise.resolve(registry.build('transform', config)(sample, new Random(seed)));

const AFFINE = {
  type: 'RandomAffine',
  global_transform: {
    translates: [0.05, 0.05],
    zoom: [1, 1.5],
    shear: [0.86, 1.16],
    rotate: [-10, 10],
  },
  relative_transform: { translates: [0.04, 0.04], zoom: [0.95, 1.05], rotate: [-3, 3] },
};
const RESCALE = {
  type: 'SpacialTransform',
  spacial_prob: 1,
  stretch_prob: 1,
  crop_size: [32, 40],
  max_scale: 1,
};

describe.each([
  { type: 'RandomCrop', crop_size: [30, 40] },
  { type: 'RandomFlip', prob: 1 },
  { type: 'RandomFlip', prob: 1, direction: 'vertical' },
  RESCALE,
  AFFINE,
  { ...AFFINE, preserve_valid: false },
  { type: 'RandomRotation', prob: 1, angle: 180 },
  { type: 'RandomRotation', prob: 1, angle: 60, auto_bound: true },
  { type: 'RandomTranslate', prob: 1, x_offset: 0.2, y_offset: [0.05, 0.1] },
])('$type (%#)', (config) => {
  test.each([false, true])(
    'keeps frame 2 at x + flow equal to frame 1 (sparse: %s)',
    async (sparse) => {
      const original = makePair({ sparse });
      for (const seed of SEEDS) {
        const moved = await run(config, original, seed);
        const { img1, img2, occ_gt: occ, occ_bw_gt: backwardOcc } = moved.arrays;
        expect(largestDifference(img1.data, original.arrays.img1.data)).not.toBe(0);

        // A quarter of a pixel's error in the flow would give 0.01.
        for (const direction of [{}, { backward: true }]) {
          const { median, count } = warpErrors(moved, direction);
          expect(count).toBeGreaterThan(100);
          expect(median).toBeLessThan(0.003);
        }
        expect(
          largestDifference(
            occ.data,
            img1.data.filter((_, at) => at % 3 === 0),
          ),
        ).toBe(0);
        expect(
          largestDifference(
            backwardOcc.data,
            img2.data.filter((_, at) => at % 3 === 0),
          ),
        ).toBe(0);

        const { flow_gt: flow, valid } = moved.arrays;
        expect(flow.data.some((value, at) => value > 50 && valid?.data[at >> 1] !== 0)).toBe(false);
      }

      const fresh = makePair({ sparse }).arrays;
      Object.entries(original.arrays).forEach(([key, { data }]) =>
        expect(largestDifference(data, fresh[key].data)).toBe(0),
      );
    },
  );
});

test('the check by warping sees a quarter of a pixel', () => {
  expect(warpErrors(makePair(), { bias: [0.25, 0] }).median).toBeGreaterThan(0.008);
});

test('what a move brings in from outside is black, and not valid', async () => {
  const { img1, valid } = (
    await run({ type: 'RandomTranslate', prob: 1, x_offset: [0.25, 0.25] }, makePair())
  ).arrays;
  expect([img1.data[3 * 15], valid.data[15], valid.data[16]]).toEqual([0, 0, 1]);
});

test('SpacialTransform scales up to fill its crop, and makes up no sparse vectors', async () => {
  const config = { ...RESCALE, crop_size: [88, 120], min_scale: 1, max_scale: 1, stretch_prob: 0 };
  const { valid } = (await run(config, makePair({ sparse: true }))).arrays;

  expect(valid.shape).toEqual([88, 120, 1]);
  expect(valid.data.reduce((sum, flag) => sum + flag) / valid.data.length).toBeCloseTo(0.6 / 4, 2);
  expect(
    (await run({ ...config, min_scale: -2, max_scale: -2 }, makePair())).arrays.img1.shape,
  ).toEqual([88, 120, 3]);
});

test('check_bound occludes the pixels whose match is outside the frame', async () => {
  const { occ_gt: occ } = (await run({ type: 'RandomAffine', check_bound: true }, makePair()))
    .arrays;
  expect([...occ.data.subarray(0, 6)].map((value) => value === 1)).toEqual([
    true,
    true,
    true,
    true,
    false,
    false,
  ]);
});

test('RandomAffine gives up on settings that always show the border', async () => {
  const config = { type: 'RandomAffine', global_transform: { zoom: [0.5, 0.9] } };
  await expect(async () => run(config, makePair())).rejects.toThrow('turn preserve_valid off');
});

test("RandomCrop takes MMFlow's doubled size, and leaves a shorter side alone", async () => {
  const { arrays } = await run({ type: 'RandomCrop', crop_size: [99, 20, 99, 20] }, makePair());
  expect(arrays.flow_gt.shape).toEqual([HEIGHT, 20, 2]);
  expect(() =>
    registry.build('transform', { type: 'RandomCrop', crop_size: [9, 20, 1, 2] }),
  ).toThrow('[height, width]');
});

test('InputPad enlarges only the frames, so nothing that moves pixels may follow it', async () => {
  const padded = await run(
    { type: 'InputPad', exponent: 5, mode: 'constant', position: 'top' },
    makePair(),
  );
  const { img2, flow_gt: flow } = padded.arrays;

  expect([img2.shape, flow.shape, img2.data.at(-1)]).toEqual([[64, 64, 3], [HEIGHT, WIDTH, 2], 0]);
  await expect(async () => run(AFFINE, padded)).rejects.toThrow(
    'Put InputPad or InputResize after',
  );
  await expect(async () => run({ type: 'InputResize', exponent: 6 }, padded)).rejects.toThrow(
    'only one',
  );
});
