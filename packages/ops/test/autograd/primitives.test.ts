import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';

import * as ops from '../../src/index.js';
import { BACKENDS } from '../backends-under-test.js';
import {
  apart,
  between,
  expectDerivatives,
  filled,
  type Input,
  type Operation,
} from './finite-differences.js';

const seeds = fc.nat();
const length = fc.integer({ min: 1, max: 4 });
const shapes = fc.array(fc.integer({ min: 1, max: 3 }), { maxLength: 3 });
const pairs = (min: number, max: number) =>
  fc.tuple(fc.integer({ min, max }), fc.integer({ min, max }));

/** Three shapes that broadcast together: each drops leading axes, and sets others to 1. */
const operandShapes = shapes.chain((shape) => {
  const operand = fc
    .tuple(fc.nat(shape.length), fc.subarray([...shape.keys()]))
    .map(([dropped, flat]) =>
      shape.map((size, axis) => (flat.includes(axis) ? 1 : size)).slice(dropped),
    );
  return fc.tuple(operand, operand, operand);
});

const any = (shape: ops.Shape): Input => shape;
const positive = (shape: ops.Shape) => between(0.5, 1.5, shape);
const offset = (share: number) => (shape: ops.Shape) => apart(shape, share);

const ELEMENTWISE: [string, Operation, ...((shape: ops.Shape) => Input)[]][] = [
  ['add', ops.add, any, any],
  ['sub', ops.sub, any, any],
  ['mul', ops.mul, any, any],
  ['div', ops.div, any, positive],
  ['addScaled', ops.addScaled, any, any, any],
  ['lerp', ops.lerp, any, any, any],
  ['pow', ops.pow, positive, any],
  ['neg', ops.neg, any],
  ['square', ops.square, any],
  ['sqrt', ops.sqrt, positive],
  ['exp', ops.exp, any],
  ['log', ops.log, positive],
  ['sin', ops.sin, any],
  ['cos', ops.cos, any],
  ['erf', ops.erf, any],
  ['gelu', ops.gelu, any],
  ['tanh', ops.tanh, any],
  ['sigmoid', ops.sigmoid, any],
  ['softplus', ops.softplus, any],
  ['abs', ops.abs, apart],
  ['sign', ops.sign, apart],
  ['floor', ops.floor, apart],
  ['round', ops.round, apart],
  ['relu', ops.relu, apart],
  ['leakyRelu', (x) => ops.leakyRelu(x, 0.2), apart],
  ['leakyRelu with a negative slope', (x) => ops.leakyRelu(x, -0.5), apart],
  ['leakyRelu with learnt slopes', ops.leakyRelu, apart, any],
  ['maximum', ops.maximum, apart, offset(0)],
  ['minimum', ops.minimum, apart, offset(0)],
  ['greater', ops.greater, apart, offset(0)],
  ['where', ops.where, apart, any, any],
  ['clamp', ops.clamp, offset(0.5), offset(0.2), offset(0.8)],
];

const convolutions = fc.record({
  batch: fc.integer({ min: 1, max: 2 }),
  groups: fc.integer({ min: 1, max: 3 }),
  channels: pairs(1, 3),
  kernel: pairs(1, 3),
  stride: pairs(1, 3),
  dilation: pairs(1, 2),
  padding: pairs(0, 2),
  spare: pairs(0, 3),
});

function check<T>(cases: fc.Arbitrary<T>, build: (each: T) => [Operation, Input[]], numRuns = 8) {
  fc.assert(
    fc.property(cases, seeds, (each, seed) => expectDerivatives(...build(each), seed)),
    { numRuns },
  );
}

describe.each(BACKENDS)('first and second derivatives on %s', (backend) => {
  beforeAll(() => ops.useBackend(backend));

  it('are told from wrong ones', () => {
    const halfDetached: Operation = (x) => ops.mul(x, ops.detach(x));
    expect(() => expectDerivatives(halfDetached, [[5]], 0)).toThrow('first derivative');

    // The value and the slope are those of a square, but the slope counts as a constant.
    const flatSlope: Operation = (x) =>
      ops.mul(ops.detach(x), ops.sub(ops.mul(x, 2), ops.detach(x)));
    expect(() => expectDerivatives(flatSlope, [[5]], 0)).toThrow('second derivative');
  });

  it.each(ELEMENTWISE)('match finite differences for %s', (_, operation, ...inputs) => {
    check(operandShapes, (each) => [operation, inputs.map((input, i) => input(each[i]))]);
  });

  it.each(['sum', 'mean', 'max', 'min'] as const)('match finite differences for %s', (name) => {
    const reductions = shapes.chain((shape) =>
      fc.record({
        shape: fc.constant(shape),
        axes: fc.subarray([...shape.keys()]),
        keepDims: fc.boolean(),
      }),
    );
    check(reductions, ({ shape, axes, keepDims }) => [
      (x) => ops[name](x, axes, { keepDims }),
      [apart(shape)],
    ]);
  });

  it('match finite differences for permute and reshape', () => {
    const orders = fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 });
    check(orders, (order) => [(x) => ops.reshape(ops.permute(x, order), [4, -1]), [[2, 3, 4, 2]]]);
  });

  it('match finite differences for broadcastTo', () => {
    check(shapes, (shape) => [
      (x) => ops.broadcastTo(x, [2, ...shape.map((size) => (size === 1 ? 3 : size))]),
      [shape],
    ]);
  });

  it('match finite differences for slice and embed', () => {
    const boxes = fc.tuple(pairs(0, 2), pairs(1, 3));
    check(boxes, ([begin, size]) => [(x) => ops.slice(x, begin, size), [[5, 6]]]);
    check(boxes, ([begin, size]) => [(x) => ops.embed(x, begin, [5, 6]), [size]]);
  });

  it('match finite differences for concat, also of one tensor twice', () => {
    check(fc.tuple(fc.nat(2), length, length), ([axis, ...sizes]) => [
      (a, b) => ops.concat([a, b, a], axis),
      sizes.map((size) => [2, 3, 2].with(axis, size)),
    ]);
  });

  it('match finite differences for resampleAxis', () => {
    const tap = fc.tuple(fc.nat(2), fc.constantFrom(-1, 0.25, 1));
    const taps = fc.array(fc.array(tap, { maxLength: 3 }), { minLength: 1, maxLength: 5 });
    check(fc.tuple(fc.nat(2), taps), ([axis, rows]) => [
      (x) =>
        ops.resampleAxis(
          x,
          axis,
          ops.axisMap(3, rows.length, (i) => rows[i]),
        ),
      [[3, 3, 3]],
    ]);
  });

  it('match finite differences for takeRows and addRows, with positions outside', () => {
    const cases = fc.tuple(length, length, seeds);
    const positions = (rows: number, seed: number) => {
      const random = new ops.Random(seed);
      return filled([2, 5], () => random.integer(-1, rows)) as ops.Tensor2D;
    };
    check(cases, ([rows, channels, seed]) => [
      (x) => ops.takeRows(x, positions(rows, seed)),
      [[2, rows, channels]],
    ]);
    check(cases, ([rows, channels, seed]) => [
      (x) => ops.addRows(x, positions(rows, seed), rows),
      [[2, 5, channels]],
    ]);
  });

  it.each([
    [false, false],
    [false, true],
    [true, false],
    [true, true],
  ])('match finite differences for matMul with transposes %s and %s', (transposeA, transposeB) => {
    const batches = fc.constantFrom<number[]>([], [1], [2], [3, 1]);
    check(fc.tuple(batches, batches, length, length, length), ([first, second, m, k, n]) => [
      (a, b) => ops.matMul(a, b, { transposeA, transposeB }),
      [
        [...first, ...(transposeA ? [k, m] : [m, k])],
        [...second, ...(transposeB ? [n, k] : [k, n])],
      ],
    ]);
  });

  // The second derivative differentiates both backward passes, so all three forms are covered.
  it('match finite differences for conv2d', () => {
    check(
      convolutions,
      ({ batch, channels: [inputs, outputs], kernel, spare, ...options }) => {
        const size = kernel.map(
          (taps, axis) => (taps - 1) * options.dilation[axis] + 1 + spare[axis],
        );
        return [
          (x, weight, bias) => ops.conv2d(x, weight, { ...options, bias }),
          [
            [batch, ...size, inputs * options.groups],
            [outputs * options.groups, inputs, ...kernel],
            [outputs * options.groups],
          ],
        ];
      },
      20,
    );
  });

  it('match finite differences for a 3×3 conv2d of several inputs with many channels', () => {
    check(
      fc.tuple(pairs(4, 9), pairs(8, 20)),
      ([size, [first, second]]) => [
        (a, b, weight) => ops.conv2d([a, b], weight, { padding: 1 }),
        [[2, ...size, first], [2, ...size, second], between(-0.1, 0.1, [17, first + second, 3, 3])],
      ],
      2,
    );
  });

  it('match finite differences for convTranspose2d', () => {
    check(
      convolutions,
      ({ batch, channels: [inputs, outputs], kernel, spare, ...options }) => {
        const size = options.padding.map((padding) => 2 * padding + 1);
        const outputPadding = [spare[0] % options.stride[0], spare[1] % options.stride[1]] as const;
        return [
          (x, weight, bias) => ops.convTranspose2d(x, weight, { ...options, outputPadding, bias }),
          [
            [batch, ...size, inputs * options.groups],
            [inputs * options.groups, outputs, ...kernel],
            [outputs * options.groups],
          ],
        ];
      },
      12,
    );
  });
});
