import fc from 'fast-check';
import { expect, test } from 'vitest';

import * as ops from '../../src/index.js';
import { between, expectValues, forAll, onEveryTarget, tabulate } from './targets.js';

const poolCases = (shape) =>
  fc.record({ shape, size: between(2, 4), stride: between(1, 4), padding: between(0, 1) });

/** The flat index of each window's first largest value. */
function plainWinners(x, outputShape, { size, stride, padding }) {
  const [values, [, height, width, channels]] = [x.dataSync(), x.shape];
  return tabulate(outputShape, ([image, row, column, channel]) => {
    let winner;
    for (let tap = 0; tap < size * size; tap++) {
      const y = row * stride - padding + Math.floor(tap / size);
      const across = column * stride - padding + (tap % size);
      const index = ((image * height + y) * width + across) * channels + channel;
      const isInside = y >= 0 && y < height && across >= 0 && across < width;
      if (isInside && (winner === undefined || values[index] > values[winner])) {
        winner = index;
      }
    }
    return winner;
  });
}

function expectPlainPool({ shape, ...window }, random) {
  // Few different values, so that there are many ties.
  const x = ops.round(random(shape, -3, 3));
  const pool = () => ops.maxPool2d(x, window.size, window);
  const pooled = pool();
  const g = random(pooled.shape);
  const winners = plainWinners(x, pooled.shape, window);

  const [values, shares, slopes] = [x.dataSync(), g.dataSync(), new Float64Array(x.size)];
  winners.forEach((winner, output) => (slopes[winner] += shares[output]));
  expectValues(
    pooled,
    winners.map((winner) => values[winner]),
  );
  expectValues(
    ops.differentiate(() => ops.sum(ops.mul(pool(), g)), [x]).gradients[0],
    slopes,
    1e-6,
  );
}

onEveryTarget(() => {
  test('max pooling and its gradient follow the first largest value', () => {
    const shapes = fc.tuple(between(1, 2), between(4, 8), between(4, 8), between(1, 19));
    forAll(poolCases(shapes), expectPlainPool, 15);
  });

  test('windows that overlap two tasks add to both', () => {
    const overlapping = { shape: [1, 9, 65, 64], size: 3, stride: 2, padding: 1 };
    forAll(fc.constant(overlapping), expectPlainPool, 1);
  });

  test('a NaN wins its window, and minus infinity can', () => {
    const x = ops.tensor([1, NaN, 2, -Infinity, -Infinity, -Infinity], [1, 1, 6, 1]);
    expect([...ops.maxPool2d(x, [1, 3]).dataSync()]).toEqual([NaN, -Infinity]);
  });
});
