import fc from 'fast-check';
import { expect, test } from 'vitest';

import { connectivityError, gradientError, mattingMse, sad } from '../src/index.js';

const ERRORS = [sad, mattingMse, gradientError, connectivityError];

const matte = (...rows) => ({
  shape: [rows.length, rows[0].length, 1],
  data: Uint8Array.from(rows.flat()),
});
const allUnknown = ({ shape, data }) => ({ shape, data: data.map(() => 128) });

test('the trimap overrides the prediction where it is black or white', () => {
  const args = [matte([90, 51, 204, 90]), matte([0, 102, 102, 255]), matte([0, 127, 127, 255])];
  expect(sad(...args)).toBeCloseTo(0.6 / 1000, 12);
  expect(sad(...args, { divisor: 1 })).toBeCloseTo(0.6, 12);
  expect(mattingMse(...args)).toBeCloseTo((0.04 + 0.16) / 2, 12);
});

test('a trimap with nothing unknown has a mean error of 0', () => {
  expect(mattingMse(matte([9, 9]), matte([1, 255]), matte([0, 255]))).toBe(0);
});

test('connectivity counts a difference in an island, and not one in the main region', () => {
  const truth = matte([255, 255, 255, 0, 255]);
  const errorOf = (row) => connectivityError(matte(row), truth, allUnknown(truth), { divisor: 1 });

  expect(errorOf([255, 255, 255, 0, 153])).toBeCloseTo(0.4, 12);
  expect(errorOf([255, 255, 240, 0, 255])).toBe(0);
});

test('regions join neither across a corner nor from the end of a row to the next', () => {
  const truth = matte([0, 0, 255], [255, 255, 0]);
  const prediction = matte([0, 0, 240], [255, 255, 0]);
  expect(connectivityError(prediction, truth, allUnknown(truth), { divisor: 1 })).toBeCloseTo(
    15 / 255,
    12,
  );
});

test('the gradient error ignores a change of contrast, and is finite for a flat matte', () => {
  const truth = matte([0, 40, 200, 80]);
  expect(gradientError(matte([10, 30, 110, 50]), truth, allUnknown(truth))).toBeCloseTo(0, 12);
  expect(gradientError(matte([7, 7, 7, 7]), truth, allUnknown(truth))).toBeGreaterThan(0);
});

test('every error is symmetric, and 0 for equal mattes', () => {
  const anyMatte = fc
    .uint8Array({ minLength: 30, maxLength: 30 })
    .map((data) => ({ shape: [5, 6, 1], data }));
  fc.assert(
    fc.property(anyMatte, anyMatte, fc.constantFrom(...ERRORS), (a, b, error) => {
      expect(error(a, a, allUnknown(a))).toBe(0);
      expect(error(a, b, allUnknown(a))).toBeCloseTo(error(b, a, allUnknown(a)), 12);
    }),
  );
});

test('says why mattes cannot be scored', () => {
  const good = matte([128, 128]);
  const colour = { shape: [1, 2, 3], data: Uint8Array.of(1, 1, 1, 1, 2, 3) };

  expect(() => sad(good, good, matte([128]))).toThrow(
    'the trimap is 1×1 but the ground truth is 2×1',
  );
  expect(() => sad(good, good, matte([128, 126]))).toThrow('the trimap has several greys');
  expect(() => sad(colour, good, good)).toThrow('the prediction is in colour');
  expect(() => connectivityError(good, good, good, { step: 0 })).toThrow('a step above zero');
  expect(() => gradientError(good, good, good, { sigma: 50 })).toThrow('too wide');
});
