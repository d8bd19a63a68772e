import { Registry } from '@limpid/core/registry';
import { liveTensors, useBackend } from '@limpid/ops';
import { beforeAll, expect, test } from 'vitest';

import { components } from '../../src/data/index.js';

beforeAll(() => useBackend());

const build = (args) =>
  new Registry(components).build('data_preprocessor', { type: 'DataPreprocessor', ...args });
const pixel = (data) => ({ shape: [1, 1, data.length], data });
const sample = (arrays, meta = {}) => ({ arrays, meta });
const near = (values) => values.map((value) => expect.closeTo(value, 6));

test('brings every depth to -1 to 1 by default, and masks to 0 to 1', async () => {
  const depths = [Uint8Array.of(0, 255), Uint16Array.of(0, 65535), Float32Array.of(0, 1)];
  const { img, mask } = build().toBatch(
    depths.map((data) => sample({ img: pixel(data), mask: pixel(data) })),
  ).tensors;

  expect(img.shape).toEqual([3, 1, 1, 2]);
  expect([...(await img.data())]).toEqual(near([-1, 1, -1, 1, -1, 1]));
  expect([...(await mask.data())]).toEqual(near([0, 1, 0, 1, 0, 1]));
});

test.each([
  [{}, 'rgb', [9, 9, 9]],
  [{}, 'bgr', [29, 9, 7 / 3]],
  [{ output_channel_order: 'RGB' }, 'bgr', [9, 9, 9]],
  [{ output_channel_order: 'BGR' }, 'rgb', [29, 9, 7 / 3]],
])(
  'with %o, an image loaded as %s reaches the model in its order and returns as RGB',
  async (args, order, seen) => {
    const preprocessor = build({ mean: [1, 2, 3], std: [1, 2, 3], ...args });
    const batch = preprocessor.toBatch([
      sample({ img: pixel(Uint8Array.of(10, 20, 30)) }, { img_channel_order: order }),
    ]);
    const [back] = await preprocessor.toPixels(batch.tensors.img, batch);

    expect([...(await batch.tensors.img.data())]).toEqual(near(seen));
    expect([...back.data]).toEqual(near([10 / 255, 20 / 255, 30 / 255]));
  },
);

test('names the files whose shapes differ, and leaves no tensor behind', () => {
  const img = pixel(Uint8Array.of(0));
  const samples = [
    sample({ img, gt: img }, { gt_path: 'a.png' }),
    sample({ img, gt: pixel(Uint8Array.of(0, 0)) }, { gt_path: 'b.png' }),
  ];
  const before = liveTensors();

  expect(() => build().toBatch(samples)).toThrow(
    '"gt" is [1, 1, 1] in a.png and [1, 1, 2] in b.png',
  );
  expect(() => build({ mean: [0, 0, 0] }).toBatch(samples)).toThrow('mean and std of 1');
  expect(liveTensors()).toBe(before);
});
