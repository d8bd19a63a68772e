import fc from 'fast-check';
import { expect, test } from 'vitest';

import * as ops from '../../src/index.js';
import { broadcastShape } from '../../src/shape.js';
import { between, expectValues, forAll, onEveryTarget, reader, tabulate } from './targets.js';

/** By its series, which has no cancellation in this form. */
function erf(x) {
  let total = 0;
  for (let n = 0, term = x; n < 200; n++, term *= (2 * x * x) / (2 * n + 1)) {
    total += term;
  }
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * total;
}

const DEFINITIONS = {
  abs: (x) => Math.abs(x),
  sign: (x) => Math.sign(x),
  floor: (x) => Math.floor(x),
  round: (x) => Math.round(x),
  sqrt: (x) => Math.sqrt(x),
  exp: (x) => Math.exp(x),
  log: (x) => Math.log(x),
  sin: (x) => Math.sin(x),
  cos: (x) => Math.cos(x),
  erf,
  gelu: (x) => (x * (1 + erf(x / Math.SQRT2))) / 2,
  tanh: (x) => Math.tanh(x),
  sigmoid: (x) => 1 / (1 + Math.exp(-x)),
  softplus: (x) => Math.log1p(Math.exp(x)),
  relu: (x) => Math.max(x, 0),
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  pow: (a, b) => a ** b,
  maximum: (a, b) => Math.max(a, b),
  minimum: (a, b) => Math.min(a, b),
  greater: (a, b) => Number(a > b),
  greaterEqual: (a, b) => Number(a >= b),
  equal: (a, b) => Number(a === b),
  leakyRelu: (x, slope) => (x > 0 ? x : x * slope),
  addScaled: (a, b, scale) => a + b * scale,
  lerp: (from, to, share) => from + (to - from) * share,
  where: (mask, a, b) => (mask > 0 ? a : b),
  clamp: (x, low, high) => Math.min(Math.max(x, low), high),
};
const NEED_POSITIVES = ['sqrt', 'log', 'pow', 'div'];

/** Shapes that broadcast together. */
function shapes(count) {
  const whole = fc.tuple(between(1, 3), between(1, 4), between(1, 37));
  const variation = fc.record({
    drop: between(0, 3),
    keeps: fc.array(fc.constantFrom(true, true, false), { minLength: 3, maxLength: 3 }),
  });
  return fc
    .tuple(whole, fc.array(variation, { minLength: count, maxLength: count }))
    .map(([shape, variations]) =>
      variations.map(({ drop, keeps }) =>
        shape.map((n, axis) => (keeps[axis] ? n : 1)).slice(drop),
      ),
    );
}

onEveryTarget((target) => {
  test.each(Object.entries(DEFINITIONS))('%s matches its definition', (name, define) => {
    forAll(
      shapes(define.length),
      (given, random) => {
        const operands = given.map((shape) =>
          random(shape, NEED_POSITIVES.includes(name) ? 0.1 : -4, 4),
        );
        const readers = operands.map(reader);
        const shape = broadcastShape(name, given);
        const result = ops[name](...operands);

        expect(result.shape).toEqual(shape);
        expectValues(
          result,
          tabulate(shape, (at) => define(...readers.map((read) => read(at)))),
          2e-6,
        );
      },
      15,
    );
  });

  test('rows that are split between threads stay in step', () => {
    forAll(
      fc.tuple(between(500, 900), between(50, 99)),
      (shape, random) => {
        const [a, b] = [random(shape), random([shape[1]])];
        const row = b.dataSync();
        expectValues(
          ops.add(a, b),
          a.dataSync().map((value, i) => value + row[i % row.length]),
        );
      },
      3,
    );
  });

  test('halves round to the even neighbour', () => {
    const halves = ops.tensor([-2.5, -1.5, -0.5, 0.5, 1.5, 2.5, 1e9], [7]);
    expectValues(ops.round(halves), [-2, -2, 0, 0, 2, 2, 1e9]);
  });

  if (target !== 'portable') {
    test.each([
      ['exp', [-80, -20, -1e-3, 30, 88]],
      ['tanh', [-50, -0.31, 1e-8, 1e-3, 0.29, 100]],
      ['erf', [-5, -0.61, 1e-8, 1e-3, 0.59, 2]],
      ['sigmoid', [-80, -20, 0, 200]],
      ['softplus', [-80, -20, 0, 200]],
    ])('%s keeps its relative accuracy at the extremes', (name, values) => {
      const x = ops.tensor(values, [values.length]);
      const exact = x.dataSync();
      const ratios = ops[name](x)
        .dataSync()
        .map((y, i) => y / DEFINITIONS[name](exact[i]));
      expect(Math.max(...ratios.map((ratio) => Math.abs(ratio - 1)))).toBeLessThan(1e-6);
    });

    test('infinities and NaN pass through', () => {
      const x = ops.tensor([NaN, Infinity, -Infinity], [3]);
      expect([...ops.exp(x).dataSync()]).toEqual([NaN, Infinity, 0]);
      expect([...ops.tanh(x).dataSync()]).toEqual([NaN, 1, -1]);
      expect([...ops.clamp(x, 0, 1).dataSync()]).toEqual([NaN, 1, 0]);
      expect([...ops.leakyRelu(x, 0.2).dataSync()]).toEqual([NaN, Infinity, -Infinity]);
      expect([...ops.max(x).dataSync()]).toEqual([NaN]);
    });
  }
});
