import { liveTensors, Random, useBackend } from '@limpid/ops';
import fc from 'fast-check';
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { beforeAll, describe, expect, test } from 'vitest';

import {
  frechetDistance,
  inceptionScore,
  kernelDistance,
  PatchSet,
  pathLengthScore,
  precisionAndRecall,
  randomCentres,
  randomDirections,
  rotationError,
  slicedWasserstein,
  statisticsOf,
  translationError,
} from '../src/generative/index.js';
import { eigenvalues } from '../src/generative/symmetric-matrix.js';
import { msSsim } from '../src/index.js';
import { flat, noise } from './pictures.js';

beforeAll(() => useBackend());

const rowsOf = (...rows) => rows.map((row) => Float32Array.from([row].flat()));

function normalRows(seed, count, width, mean = 0, deviation = 1) {
  const random = new Random(seed);
  return Array.from({ length: count }, () =>
    new Float32Array(width).map(() => random.normal(mean, deviation)),
  );
}

describe('FID', () => {
  test('finds the eigenvalues that a general library finds', () => {
    const entries = fc.array(fc.integer({ min: -3, max: 3 }), { minLength: 81, maxLength: 81 });
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 9 }), entries, (size, values) => {
        const matrix = Float64Array.from({ length: size * size }, (_, i) => {
          const [row, column] = [Math.floor(i / size), i % size];
          return values[9 * Math.max(row, column) + Math.min(row, column)];
        });
        const expected = new EigenvalueDecomposition(Matrix.from1DArray(size, size, [...matrix]));
        const found = eigenvalues(matrix, size).sort();
        expected.realEigenvalues.forEach((value, i) => expect(found[i]).toBeCloseTo(value, 9));
      }),
    );
  });

  test('of a set and its double is its squared mean and its variance, at any rank', async () => {
    for (const [count, width] of [
      [2, 5],
      [7, 33],
      [2100, 6],
    ]) {
      const rows = normalRows(count, count, width, 100);
      const statistics = await statisticsOf(rows);
      const doubled = await statisticsOf(rows.map((row) => row.map((value) => 2 * value)));
      const means = rows[0].map((_, i) => rows.reduce((sum, row) => sum + row[i], 0) / count);
      const squares = rows.flatMap((row) => [...row].map((value, i) => (value - means[i]) ** 2));

      const { mean, cov } = frechetDistance(statistics, doubled);
      expect(mean / Math.hypot(...means) ** 2).toBeCloseTo(1, 5);
      expect((cov * (count - 1)) / squares.reduce((a, b) => a + b)).toBeCloseTo(1, 4);
    }
  });

  test('of a collapsed generator is finite', async () => {
    const collapsed = await statisticsOf(rowsOf([1, 1], [1, 1], [1, 1]));
    const real = await statisticsOf(rowsOf([0, 1], [2, 1]));
    expect(frechetDistance(real, collapsed)).toEqual({ fid: 2, mean: 0, cov: 2 });
  });
});

test('KID is the unbiased estimate worked out by hand', async () => {
  // Within the sets: (0·1 + 1)³ and (1·2 + 1)³. Across: 1, 1, 8 and 27.
  const { mean, deviation } = await kernelDistance(rowsOf(0, 1), rowsOf(1, 2), { subsets: 3 });
  expect([mean, deviation]).toEqual([1 + 27 - (2 * 37) / 4, 0]);
});

test('precision and recall count the boundary, and tell close samples apart far from 0', async () => {
  const far = (...values) => rowsOf(...values.map((value) => [4096, 4096 + value / 64]));
  const scores = await precisionAndRecall(far(0, 1, 2, 40), far(3, 3, 80, 81), { k: 1 });
  expect(scores).toEqual({ precision: 0.5, recall: 0 });
});

test('too few samples, and features that are no numbers, are errors', async () => {
  await expect(statisticsOf(rowsOf([1, 2]))).rejects.toThrow('at least 2');
  await expect(statisticsOf(rowsOf([1, 2], [1, NaN]))).rejects.toThrow('not finite');
  await expect(statisticsOf(rowsOf([1, 2], [1]))).rejects.toThrow('both 2 and 1');
  await expect(kernelDistance(rowsOf(1), rowsOf(1, 2))).rejects.toThrow('at least 2');
  await expect(precisionAndRecall(rowsOf(1, 2, 3), rowsOf(1, 2, 3, 4))).rejects.toThrow(
    'at least 4 real',
  );
  expect(() => inceptionScore(rowsOf([1, 0], [0, 1]), 2)).toThrow('at least 4');
  expect(() => pathLengthScore([])).toThrow('at least 1');
  expect(() => msSsim(flat(0), flat(0))).toThrow('each side needs 16');
});

test('MS-SSIM takes odd sizes, and is 1 for equal images', () => {
  expect(msSsim(noise(1, 21, 37), noise(1, 21, 37))).toBeCloseTo(1, 12);
  expect(msSsim(noise(1, 21, 37), noise(2, 21, 37))).toBeLessThan(0.5);
});

test('the sliced Wasserstein distance is 0 for one set, finite for a flat one, and leaks nothing', async () => {
  const before = liveTensors();
  const setOf = async (image) => {
    const set = new PatchSet(randomCentres(new Random(1)));
    await set.add(image);
    return set;
  };
  const distance = async (a, b) =>
    (await slicedWasserstein(await setOf(a), await setOf(b), randomDirections(new Random(2)))).mean;

  expect(await distance(noise(1, 16, 20), noise(1, 16, 20))).toBe(0);
  // The mean distance of a standard normal value from 0 is the root of 2/π.
  const fromFlat = await distance(noise(1, 16, 16), flat(9, { side: 16, channels: 1 }));
  expect(fromFlat / 1000).toBeCloseTo(Math.sqrt(2 / Math.PI), 1);
  await expect(setOf(noise(1, 33, 32))).rejects.toThrow('a multiple of 2');
  expect(liveTensors()).toBe(before);
});

test('equivariance is near perfect for a wave that moves as told, and poor for the opposite move', () => {
  const wave = (move = (x, y) => [x, y]) => ({
    shape: [32, 32, 1],
    data: new Float32Array(1024).map((_, i) => {
      const [x, y] = move((i % 32) - 15.5, Math.floor(i / 32) - 15.5);
      return Math.sin(0.5 * x + 0.2 * y + 1);
    }),
  });
  const shifted = (right, down) => wave((x, y) => [x - right, y - down]);
  const [cos, sin] = [Math.cos(0.6), Math.sin(0.6)];
  const turned = wave((x, y) => [cos * x - sin * y, sin * x + cos * y]);

  expect(translationError(wave(), shifted(3, -2), 3, -2)).toBeLessThan(1e-12);
  expect(translationError(wave(), shifted(1.3, -2.6), 1.3, -2.6)).toBeLessThan(1e-4);
  expect(translationError(wave(), shifted(3, 1), -3, -1)).toBeGreaterThan(0.1);
  expect(rotationError(wave(), turned, 0.6)).toBeLessThan(1e-4);
  expect(rotationError(wave(), turned, -0.6)).toBeGreaterThan(0.1);
  expect(() => translationError(wave(), wave(), 40, 0)).toThrow('no pixel');
});
