import { ones, Random, tidy, useBackend } from '@limpid/ops';
import { beforeAll, expect, test } from 'vitest';

import { DropPath, withLayerRandom } from '../../src/nn/index.js';

const IMAGES = 2000;

const run = (layer, seed) =>
  withLayerRandom(new Random(seed), () =>
    tidy(() => [...layer.call(ones([IMAGES, 1, 1, 2])).dataSync()]),
  );

beforeAll(() => useBackend());

test('drops whole images at its rate, and keeps the mean', () => {
  const values = run(new DropPath(0.2), 1);

  expect(new Set(values)).toEqual(new Set([0, 1.25]));
  expect(values.every((value, index) => value === values[index ^ 1])).toBe(true);
  expect(values.reduce((a, b) => a + b) / values.length).toBeCloseTo(1, 1);
});

test('depends on the generator that it is given and on nothing else', () => {
  const layer = new DropPath(0.5);
  expect(run(layer, 1)).toEqual(run(layer, 1));
  expect(run(layer, 1)).not.toEqual(run(layer, 2));
});

test('changes nothing in inference', () => {
  expect(new Set(run(new DropPath(0.5).train(false), 1))).toEqual(new Set([1]));
});
