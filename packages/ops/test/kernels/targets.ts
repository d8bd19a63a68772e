import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, vi } from 'vitest';

import { loadAddon } from '../../src/backends/native/addon.js';
import { liveTensors, Random, sizeOf, tensor, tidy, useBackend } from '../../src/index.js';

/** Runs a suite on the native kernels of each instruction set here, and on the portable ones. */
export function onEveryTarget(suite) {
  describe.each([...loadAddon().instructionSets(), 'portable'])('%s', (target) => {
    beforeAll(async () => {
      if (target === 'portable') {
        await useBackend('wasm');
      } else {
        vi.stubEnv('LIMPID_INSTRUCTION_SET', target);
        // An odd count, so that work never divides evenly.
        expect((await useBackend('native', { threads: 3 })).device).toBe(target);
      }
    });
    afterAll(() => vi.unstubAllEnvs());
    suite(target);
  });
}

/** Checks a property on generated cases, each with random values of its own, and for leaks. */
export function forAll(cases, check, numRuns = 60) {
  const before = liveTensors();
  fc.assert(
    fc.property(fc.noBias(cases), fc.nat(), (given, seed) => {
      tidy(() => void check(given, randomTensors(seed)));
    }),
    { numRuns },
  );
  expect(liveTensors()).toBe(before);
}

export function randomTensors(seed) {
  const random = new Random(seed);
  return (shape, low = -1, high = 1) =>
    tensor(
      Float32Array.from({ length: sizeOf(shape) }, () => random.uniform(low, high)),
      shape,
    );
}

export function between(min, max) {
  return fc.integer({ min, max });
}

/** Each value must be within `tolerance` of the expected one, relative to the largest of those. */
export function expectValues(actual, expected, tolerance = 0) {
  const values = actual.dataSync();
  expect(values.length).toBe(expected.length);

  const bound = tolerance * expected.reduce((most, value) => Math.max(most, Math.abs(value)), 1);
  const index = values.findIndex((value, i) => !(Math.abs(value - expected[i]) <= bound));
  expect(index, `got ${values[index]} for ${expected[index]}`).toBe(-1);
}

/** An array of the given shape, from a function of each position. */
export function tabulate(shape, valueAt) {
  return Array.from({ length: sizeOf(shape) }, (_, flat) =>
    valueAt(shape.map((length, axis) => Math.floor(flat / sizeOf(shape.slice(axis + 1))) % length)),
  );
}

/** Reads a tensor by position, with broadcasting. */
export function reader(x) {
  const values = x.dataSync();
  return (position) => {
    const own = position.slice(position.length - x.rank);
    return values[x.shape.reduce((flat, length, axis) => flat * length + (own[axis] % length), 0)];
  };
}
