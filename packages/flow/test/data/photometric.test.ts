import type { PixelArray } from '@limpid/core/contracts';
import { Random } from '@limpid/ops/random';
import { describe, expect, test } from 'vitest';

import { arrayFrom, registry } from './pairs.js';

const bytes = (...values: number[]): PixelArray => ({
  shape: [1, values.length / 3, 3],
  data: Uint8Array.from(values),
});

async function run(config: object, frame: PixelArray, seed = 0, others = {}) {
  const sample = { arrays: { img1: frame, img2: frame, ...others }, meta: {} };
  return (await registry.build('transform', config)(sample, new Random(seed))).arrays;
}

const outcomes = (config: object, frame: PixelArray, count = 60) =>
  Promise.all(Array.from({ length: count }, (_, seed) => run(config, frame, seed)));

// The greys of the two pixels are 124.2 and 0.
test.each([
  [{ type: 'ColorJitter' }, [200, 100, 50, 0, 0, 0]],
  [{ type: 'ColorJitter', brightness: [1.5, 1.5] }, [255, 150, 75, 0, 0, 0]],
  [{ type: 'ColorJitter', contrast: [0.5, 0.5] }, [131, 81, 56, 31, 31, 31]],
  [{ type: 'ColorJitter', saturation: [0, 0] }, [124, 124, 124, 0, 0, 0]],
  [{ type: 'ColorJitter', hue: [1 / 3, 1 / 3] }, [50, 200, 100, 0, 0, 0]],
  [{ type: 'ColorJitter', hue: [-0.5, -0.5] }, [50, 150, 200, 0, 0, 0]],
  [{ type: 'RandomGamma', gamma_range: [2, 2] }, [157, 39, 10, 0, 0, 0]],
])('%j changes both frames to %j', async (config, expected) => {
  const frame = bytes(200, 100, 50, 0, 0, 0);
  const floats = {
    shape: frame.shape,
    data: Float32Array.from(frame.data, (level) => level / 255),
  };
  const { img1, img2 } = await run(config, frame);

  expect([[...img1.data], [...img2.data]]).toEqual([expected, expected]);
  expect(
    Array.from((await run(config, floats)).img2.data, (value) => Math.round(255 * value)),
  ).toEqual(expected);
});

test('ColorJitter draws for each frame apart as often as asymmetric_prob says', async () => {
  const all = await outcomes(
    { type: 'ColorJitter', brightness: 0.4, asymmetric_prob: 0.2 },
    bytes(100, 100, 100),
    400,
  );
  const levels = all.map(({ img1 }) => img1.data[0]);

  expect(all.filter(({ img1, img2 }) => img1.data[0] !== img2.data[0]).length / 400).toBeCloseTo(
    0.2,
    1,
  );
  expect([Math.min(...levels), Math.max(...levels)]).toEqual([60, 140]);
});

describe('PhotoMetricDistortion', () => {
  const idle = {
    type: 'PhotoMetricDistortion',
    brightness_delta: 0,
    contrast_range: [1, 1],
    saturation_range: [1, 1],
    hue_delta: 0,
  };
  const results = async (options: object) =>
    (await outcomes({ ...idle, ...options }, bytes(200, 100, 50))).map(({ img2 }) => [
      ...img2.data,
    ]);

  test.each([
    [{ contrast_range: [0.5, 0.5] }, '100,50,25'],
    [{ saturation_range: [0.4, 0.4] }, '200,160,140'],
    [{ saturation_range: [9, 9] }, '200,67,0'],
  ])('with %j gives %s or no change', async (options, changed) => {
    expect(new Set((await results(options)).map(String))).toEqual(new Set([changed, '200,100,50']));
  });

  test.each([
    [{ brightness_delta: 10 }, 10],
    // Five steps of OpenCV's hue are a sixth of the way from red to yellow.
    [{ hue_delta: 5 }, 150 / 6],
  ])('with %j moves green by up to %d levels', async (options, most) => {
    const largest = Math.max(...(await results(options)).map(([, green]) => Math.abs(green - 100)));
    expect(largest).toBeGreaterThan(0.8 * most);
    expect(largest).toBeLessThanOrEqual(most);
  });
});

test('GaussianNoise is normal, of the given deviation, and unrelated between samples and frames', async () => {
  const grey = arrayFrom([100, 100, 3], () => 0.5);
  const config = { type: 'GaussianNoise', sigma_range: [0.1, 0.1] };
  const { img1, img2 } = await run({ ...config, clamp_range: [-Infinity, Infinity] }, grey);
  const [a, b] = [img1, img2].map(({ data }) => Array.from(data, (value) => (value - 0.5) / 0.1));
  const mean = (term: (at: number) => number) =>
    a.reduce((sum, _, at) => sum + term(at), 0) / a.length;

  expect(mean((at) => a[at] ** 2)).toBeCloseTo(1, 1);
  expect(mean((at) => Number(Math.abs(a[at]) < 1))).toBeCloseTo(0.683, 1);
  for (const zero of [
    mean((at) => a[at]),
    mean((at) => a[at] * b[at]),
    mean((at) => a[at] * a.at(at - 1)!),
  ]) {
    expect(Math.abs(zero)).toBeLessThan(0.03);
  }
  expect(Math.max(...(await run({ ...config, clamp_range: [0, 0.625] }, grey)).img1.data)).toBe(
    0.625,
  );
});

test('Rerange stretches a frame between two levels of 255', async () => {
  const { img1 } = await run({ type: 'Rerange', min_value: 51, max_value: 102 }, bytes(10, 20, 30));
  expect([...img1.data]).toEqual([0.2, 0.3, 0.4].map((value) => expect.closeTo(value, 6)));
  await expect(run({ type: 'Rerange' }, bytes(9, 9, 9))).rejects.toThrow('flat');
});

test('Erase paints a rectangle of frame 2 in its mean colour', async () => {
  const stripes = arrayFrom([20, 20, 3], (x, _y, c) => (x % 2) * (c + 1));
  const all = await outcomes({ type: 'Erase', prob: 1, bounds: [3, 5], max_num: 2 }, stripes);
  const areas = all.map(
    ({ img2 }) => img2.data.filter((value, at) => at % 3 === 2 && value === 1.5).length,
  );

  expect(Math.min(...areas)).toBeGreaterThan(0);
  expect(Math.max(...areas)).toBe(16);
  expect(all[0].img1.data.includes(1.5)).toBe(false);
});

test('Validation drops large vectors, and brings no unknown one back', async () => {
  const flow_gt = { shape: [1, 3, 2], data: Float32Array.of(1, -10, 9, 9, 0, 0) };
  const valid = { shape: [1, 3, 1], data: Float32Array.of(1, 1, 0) };
  const arrays = await run({ type: 'Validation', max_flow: 10 }, bytes(0, 0, 0), 0, {
    flow_gt,
    valid,
  });
  expect([...arrays.valid.data]).toEqual([0, 1, 0]);
});
