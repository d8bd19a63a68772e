import { full, ones, tidy, useBackend, zeros } from '@limpid/ops';
import { expect, it } from 'vitest';

import { harmonyScores } from '../../src/training/index.js';
import { pixels, registry } from './small-data.js';

const grey = (level) => pixels(16, 12, 3, () => level);
/** A quarter is foreground, and another lies just below the hard mask. */
const mask = pixels(16, 12, 1, (x) => (x < 4 ? 255 : x < 8 ? 100 : 0));
const sample = (error, subset) => ({
  arrays: { gt: grey(100), mask, pred: grey(100 + error), pred_lut: grey(100 - 2 * error) },
  meta: { subset },
});

it('scores both results within the hard mask, over all pictures and by subset', async () => {
  const metric = registry.build('metric', { type: 'HarmonyScores' });
  const scores = metric.compute(
    await metric.process([sample(10, 'A'), sample(20, 'B'), sample(20, 'B')]),
  );

  expect(scores['MSE/A']).toBeCloseTo(25, 3);
  expect(scores['LUT_MSE/B']).toBeCloseTo(400, 2);
  expect(scores.MSE).toBeCloseTo(75, 3);
  expect(scores['fMSE/A']).toBeCloseTo(100 / (1 + 100 / 255), 3);
  expect(scores['PSNR/B']).toBeCloseTo(20, 3);
  expect(Object.keys(scores)).toHaveLength(24);
});

it('refuses a mask of another size', () => {
  expect(() =>
    harmonyScores(
      grey(1),
      grey(2),
      pixels(12, 16, 1, () => 0),
    ),
  ).toThrow('received [12, 16, 3], [12, 16, 3], [16, 12, 1]');
});

it('applies the weight, the exponent and the least area of a loss', async () => {
  await useBackend(undefined, { threads: 1 });
  const lossOf = (options) => {
    const loss = registry.build('loss', { type: 'MaskedMSE', ...options });
    const shape = [1, 2, 2, 3];
    return tidy(() => loss.call(full(shape, 0.5), zeros(shape), ones([1, 2, 2, 1])).dataSync()[0]);
  };

  expect(lossOf({})).toBeCloseTo(3 / 100);
  expect(lossOf({ least_area: 1, exponent: 0.5, loss_weight: 2 })).toBeCloseTo(2 * Math.sqrt(0.76));
});
