import { Random } from '@limpid/ops';
import { expect, test } from 'vitest';

import { niqe, niqeFeatures } from '../src/index.js';
import { fitGeneralisedGaussian } from '../src/niqe/generalised-gaussian.js';
import { flat, noise } from './pictures.js';

test.each([
  ['a Gaussian', (random) => random.normal(0, 1), 2, Math.SQRT2],
  ['a Laplacian', (random) => Math.log(random.uniform() / random.uniform()), 1, 1],
])('the fit finds the shape and scale of %s', (_, draw, shape, scale) => {
  const random = new Random('fit');
  const fit = fitGeneralisedGaussian(Float64Array.from({ length: 50_000 }, () => draw(random)));

  expect(fit.shape).toBeCloseTo(shape, 1);
  expect(fit.left).toBeCloseTo(scale, 1);
  expect(fit.right).toBeCloseTo(scale, 1);
});

test.each([37, 128, 255])(
  'a flat block of level %i has no scale, and the rest is scored',
  async (level) => {
    const picture = noise('blocks', 384, 96, 1);
    picture.data.fill(level, 0, 120 * 96);
    const blocks = niqeFeatures(picture);

    expect(blocks.map((features) => features.some(Number.isNaN))).toEqual([
      true,
      false,
      false,
      false,
    ]);
    expect([blocks[0][1], blocks[0][19]]).toEqual([NaN, NaN]);
    expect(await niqe(picture)).toBeGreaterThan(0);
  },
);

test('says why an image cannot be scored', async () => {
  await expect(niqe(noise('small', 100, 300), { cropBorder: 4 })).rejects.toThrow(
    'each side needs 104',
  );
  await expect(niqe(noise('one', 100, 100))).rejects.toThrow('two or more blocks of 96×96');
  await expect(niqe(flat(9, { side: 192 }))).rejects.toThrow('not flat, and the image has 0');
  await expect(niqe(noise('flow', 96, 192, 2))).rejects.toThrow('not 2 channels');
  await expect(niqe(flat(0), { model: { mean: [0], covariance: [1] } })).rejects.toThrow(
    '36 means',
  );
});
