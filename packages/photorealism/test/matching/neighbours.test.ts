import { liveTensors, Random, useBackend } from '@limpid/ops';
import { beforeAll, expect, test } from 'vitest';

import { filterMatches, findNeighbours } from '../../src/matching/index.js';

beforeAll(() => useBackend('native', { threads: 2 }));

function featuresOf(name, count, width) {
  const random = new Random(name);
  return { width, values: Float32Array.from({ length: count * width }, () => random.normal()) };
}

function distancesFrom({ values, width }, row, target) {
  const unit = (vector) => Array.from(vector, (value) => value / Math.hypot(...vector));
  const own = unit(values.subarray(row * width, (row + 1) * width));
  return Array.from({ length: target.values.length / width }, (_, index) =>
    unit(target.values.subarray(index * width, (index + 1) * width)).reduce(
      (sum, value, at) => sum + (value - own[at]) ** 2,
      0,
    ),
  );
}

test('exact search agrees with sorting every distance, across block edges', async () => {
  const [source, target] = [featuresOf('a', 1030, 5), featuresOf('b', 1100, 5)];
  const rows = [0, 1023, 1024, 1029];
  const all = rows.map((row) => distancesFrom(source, row, target));
  const before = liveTensors();
  const { indices, distances, method } = await findNeighbours(source, target, { k: 4 });

  expect([method, liveTensors()]).toEqual(['exact', before]);
  for (const [at, row] of rows.entries()) {
    const nearest = [...all[at].keys()].sort((a, b) => all[at][a] - all[at][b]).slice(0, 4);
    expect([...indices.subarray(row * 4, row * 4 + 4)]).toEqual(nearest);
    nearest.forEach((index, rank) =>
      expect(distances[row * 4 + rank]).toBeCloseTo(all[at][index], 5),
    );
  }
});

test.each([1, 513])(
  'approximate search finds nearly all the neighbours of %i crops, with true distances',
  async (count) => {
    const [source, target] = [featuresOf('a', count, 16), featuresOf('b', 3000, 16)];
    const found = await findNeighbours(source, target, { k: 10, method: 'approximate' });
    const truth = await findNeighbours(source, target, { k: 10, method: 'exact' });
    const hits = found.indices.filter((index, at) =>
      truth.indices.subarray(at - (at % 10), at - (at % 10) + 10).includes(index),
    );
    const last = distancesFrom(source, count - 1, target);

    expect(found.method).toBe('approximate');
    expect(hits.length / truth.indices.length).toBeGreaterThanOrEqual(0.95);
    expect(found.distances.at(-1)).toBeCloseTo(last[found.indices.at(-1)], 5);
  },
);

test('approximate search gives every crop k different neighbours where most crops are equal', async () => {
  const [source, target] = [featuresOf('a', 100, 8), featuresOf('b', 600, 8)];
  source.values.fill(1, 0, 50 * 8);
  target.values.fill(1, 0, 550 * 8);
  const { indices, distances } = await findNeighbours(source, target, {
    k: 60,
    method: 'approximate',
  });

  for (let row = 0; row < 100; row++) {
    expect(
      new Set(indices.subarray(row * 60, (row + 1) * 60).filter((index) => index >= 0)).size,
    ).toBe(60);
  }
  expect(Math.max(...distances.subarray(0, 50 * 60))).toBeLessThan(1e-5);
});

test('a crop with no response is far from everything, not NaN', async () => {
  const { distances } = await findNeighbours(
    { width: 3, values: new Float32Array(3) },
    featuresOf('b', 4, 3),
    { k: 2 },
  );
  expect([...distances]).toEqual([2, 2]);
});

test('sets that cannot be searched are refused', async () => {
  await expect(
    findNeighbours(featuresOf('a', 2, 3), featuresOf('b', 4, 5), { k: 1 }),
  ).rejects.toThrow(/3 features and the target crops 5/);
  await expect(
    findNeighbours(featuresOf('a', 2, 3), featuresOf('b', 4, 3), { k: 5 }),
  ).rejects.toThrow(/Give a k from 1 to 4/);
});

test('the limit is strict, and the advice for no match names one that works', () => {
  const crop = { path: 'a.png', top: 0, left: 0, height: 1, width: 1 };
  const neighbours = {
    k: 3,
    indices: Int32Array.of(0, 0, -1),
    distances: Float32Array.of(0.7, 1.234, 0),
  };
  const candidates = { neighbours, sourceCrops: [crop], targetCrops: [crop] };

  expect(() => filterMatches(candidates, 0.7)).toThrow(
    /nothing to train on.*limit of 0.71 keeps the nearest.*sample-matches/s,
  );
  expect(filterMatches(candidates, 0.71)).toHaveLength(1);
});
