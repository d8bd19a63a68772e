import { useBackend } from '@limpid/ops';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';

import { fromSpectrum, toSpectrum } from '../../src/networks/fourier.js';
import { blendWindows, cutWindows } from '../../src/networks/windows.js';
import { largestDifference, randomTensor } from './tensors.js';

beforeAll(() => useBackend('auto', { threads: 1 }));

const sampling = fc
  .record({
    length: fc.integer({ min: 1, max: 7 }),
    spare: fc.nat(3),
    first: fc.integer({ min: -4, max: 4 }),
  })
  .map(({ length, spare, first }) => ({ length, first, period: length + spare }));

test('a spectrum is the sum that defines the Fourier transform, at any size and origin', () => {
  fc.assert(
    fc.property(sampling, sampling, (rows, columns) => {
      const plane = randomTensor([1, rows.length, columns.length]);
      const values = plane.dataSync();
      const expected: number[] = [];
      for (let across = 0; across <= columns.period / 2; across++) {
        for (const wave of [Math.cos, Math.sin]) {
          for (let bin = 0; bin < rows.period; bin++) {
            const down = bin - Math.floor(rows.period / 2);
            const turns = (index) =>
              (down * (Math.floor(index / columns.length) + rows.first)) / rows.period +
              (across * ((index % columns.length) + columns.first)) / columns.period;
            expected.push(values.reduce((sum, x, i) => sum + x * wave(-2 * Math.PI * turns(i)), 0));
          }
        }
      }

      const spectrum = toSpectrum(plane, rows, columns);
      expect(largestDifference(spectrum.dataSync(), expected)).toBeLessThan(1e-4);
      const back = fromSpectrum(spectrum, rows, columns);
      expect(largestDifference(back.dataSync(), values)).toBeLessThan(1e-5);
    }),
    { numRuns: 40 },
  );
});

test('blending the windows of an image gives the image back', () => {
  const axis = fc.record({
    length: fc.integer({ min: 1, max: 20 }),
    cell: fc.integer({ min: 1, max: 8 }),
    margin: fc.nat(5),
  });
  fc.assert(
    fc.property(axis, axis, (rows, columns) => {
      const image = randomTensor([2, rows.length, columns.length, 3]);
      const back = blendWindows(cutWindows(image, rows, columns), rows, columns);
      expect(largestDifference(back.dataSync(), image.dataSync())).toBeLessThan(1e-5);
    }),
    { numRuns: 40 },
  );
});
