import { tensor, tidy, useBackend } from '@limpid/ops';
import { beforeAll, expect, it } from 'vitest';

import { regionStatistics, STATISTICS } from '../../src/networks/encoder/region-statistics.js';

beforeAll(() => useBackend(undefined, { threads: 1 }));

/** The left half is grey 0.5, and the right half grey −0.25. */
function measure(maskAt: (column: number) => number) {
  const plane = (channels, valueAt) =>
    tensor(
      Float32Array.from({ length: 1024 * channels }, (_, at) =>
        valueAt(Math.floor(at / channels) % 32),
      ),
      [1, 32, 32, channels],
    );
  return tidy(() => {
    const image = plane(3, (column) => (column < 16 ? 0.5 : -0.25));
    return [...regionStatistics({ image, mask: plane(1, maskAt) }).dataSync()];
  });
}

it("measures the foreground's luma, its difference from the rest, the edge's step and the size", () => {
  const values = measure((column) => (column < 16 ? 1 : 0));

  expect(values).toHaveLength(STATISTICS);
  expect([0, 14, 28, 42, 45, 64].map((at) => values[at])).toEqual(
    [0.5, 0.75, 0.75, 0.75, 0.75, Math.SQRT1_2].map((value) => expect.closeTo(value, 3)),
  );
});

it.each([0, 1])('finds no difference where the mask is %d everywhere', (level) => {
  const values = measure(() => level);

  expect(values.every(Number.isFinite)).toBe(true);
  expect(values[14]).toBeCloseTo(0, 3);
});
