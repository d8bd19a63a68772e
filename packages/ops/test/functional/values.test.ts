// What the recorded reference cases leave open: ties, edges, rarer options and refusals.
import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';

import * as ops from '../../src/index.js';
import { filled, valuesOf } from '../autograd/finite-differences.js';
import { BACKENDS } from '../backends-under-test.js';

function image(rows: number[][]) {
  return ops.tensor(rows.flat(), [1, rows.length, rows[0].length, 1]);
}

function noise(shape: ops.Shape, seed = 0) {
  const random = new ops.Random(seed);
  return filled(shape, () => random.uniform(-1, 1)) as ops.Tensor4D;
}

function gradientOf(compute: () => ops.Tensor, x: ops.Tensor) {
  return valuesOf(ops.differentiate(() => ops.sum(compute()), [x]).gradients[0]!);
}

function expectClose(actual: ops.Tensor, expected: ops.Tensor | number[]) {
  const values = Array.isArray(expected) ? expected : valuesOf(expected);
  expect(valuesOf(actual)).toEqual(values.map((value) => expect.closeTo(value, 4)));
}

describe.each(BACKENDS)('on %s', (backend) => {
  beforeAll(() => ops.useBackend(backend));

  describe('pooling', () => {
    it('sends the gradient of a tie to the first maximum in row-major order', () => {
      const x = image([
        [0, 5],
        [5, 5],
      ]);
      expect(gradientOf(() => ops.maxPool2d(x, 2), x)).toEqual([0, 1, 0, 0]);
      expect(gradientOf(() => ops.adaptiveMaxPool2d(x, 1), x)).toEqual([0, 1, 0, 0]);
    });

    it('counts padding, but not the overhang of a last window', () => {
      const options = { stride: [1, 2], padding: [0, 1], ceilMode: true } as const;
      expectClose(ops.avgPool2d(image([[3, 6, 9, 12]]), [1, 3], options), [3, 9, 6]);
    });

    it('drops a last window that would start in the padding', () => {
      const pooled = ops.maxPool2d(image([[1, 2, 3]]), [1, 2], { padding: [0, 1], ceilMode: true });
      expect(valuesOf(pooled)).toEqual([1, 3]);
    });
  });

  describe('warping', () => {
    it('changes nothing under a zero flow, even for one column', () => {
      const x = noise([2, 3, 1, 2]);
      expect(valuesOf(ops.flowWarp(x, ops.zeros([2, 3, 1, 2])))).toEqual(valuesOf(x));
    });

    it('reads zeros beside the image, not the neighbouring row', () => {
      const flow = ops.broadcastTo(ops.tensor([1, 0], [2]), [1, 2, 2, 2]);
      expectClose(
        ops.flowWarp(
          image([
            [1, 2],
            [3, 4],
          ]),
          flow,
        ),
        [2, 0, 4, 0],
      );
    });

    it('gives the flow no gradient on a border that it is held at', () => {
      const flow = ops.zeros([1, 1, 3, 2]);
      const warp = () => ops.flowWarp(image([[1, 2, 4]]), flow, { paddingMode: 'border' });
      expect(gradientOf(warp, flow).map(Math.abs)).toEqual([0, 0, 2, 0, 0, 0]);
    });

    it('rounds halves to the even pixel', () => {
      const flow = ops.broadcastTo(ops.tensor([0.5, 0], [2]), [1, 1, 4, 2]);
      expectClose(ops.flowWarp(image([[1, 2, 3, 4]]), flow, { mode: 'nearest' }), [1, 3, 3, 0]);
    });

    it.each([1, 2, 4])('makes a plain convolution of one with %i groups of no offsets', (count) => {
      const [x, weight] = [noise([2, 5, 6, 4]), noise([6, 2, 2, 3], 1)];
      const options = { stride: [2, 1], padding: [1, 2], dilation: [1, 2], groups: 2 } as const;
      const plain = ops.conv2d(x, weight, options);
      const offset = ops.zeros(plain.shape.with(3, 2 * count * 6)) as ops.Tensor4D;
      expectClose(ops.deformConv2d(x, offset, weight, { ...options, deformGroups: count }), plain);
    });
  });

  it('filters with plain numbers as with their outer product', () => {
    const factor = fc.tuple(fc.integer({ min: 1, max: 3 }), fc.integer({ min: 1, max: 3 }));
    const side = fc.integer({ min: -1, max: 3 });
    const taps = [0.5, -1, 0.25];
    const options = fc.record({
      up: factor,
      down: factor,
      padding: fc.tuple(side, side, side, side),
    });

    const property = fc.property(options, (each) => {
      const x = noise([1, 5, 6, 2]);
      const whole = ops.tensor(
        taps.flatMap((a) => taps.map((b) => a * b)),
        [3, 3],
      );
      expectClose(ops.upfirdn2d(x, taps, each), ops.upfirdn2d(x, whole, each));
    });
    fc.assert(property, { numRuns: 15 });
  });

  it('copies an axis whose length a scale leaves as it is, except in bicubic mode', () => {
    const resize = (mode: ops.InterpolationMode) =>
      ops.interpolate(image([[0, 1, 2]]), { scale: 1.3, mode });
    // What PyTorch gives.
    expectClose(resize('nearest'), [0, 1, 2]);
    expectClose(resize('bilinear'), [0, 1, 2]);
    expectClose(resize('bicubic'), [-0.06771, 0.56031, 1.51932]);
  });

  it('keeps a small variance beside a large mean', () => {
    expectClose(ops.batchNorm(image([[9999, 10001]]), { epsilon: 0 }), [-1, 1]);
  });

  it('splits, stacks, flips and rolls', () => {
    const x = ops.tensor([1, 2, 3, 4, 5, 6], [2, 3]);
    expect(ops.split(x, [1, 2]).map(valuesOf)).toEqual([
      [1, 4],
      [2, 3, 5, 6],
    ]);
    expect(ops.split(x, 2, 0).map(valuesOf)).toEqual([
      [1, 2, 3],
      [4, 5, 6],
    ]);
    expect(ops.stack([x, x], -1).shape).toEqual([2, 3, 2]);
    expect(valuesOf(ops.stack(ops.split(x, 2, 0), -1))).toEqual([1, 4, 2, 5, 3, 6]);
    expect(valuesOf(ops.flip(x, -1))).toEqual([3, 2, 1, 6, 5, 4]);
    expect(valuesOf(ops.roll(x, 1, 1))).toEqual([3, 1, 2, 6, 4, 5]);
    expect(valuesOf(ops.roll(x, -4, 1))).toEqual([2, 3, 1, 5, 6, 4]);
  });

  it.each<[string, (x: ops.Tensor4D) => ops.Tensor]>([
    ['pad', (x) => ops.pad(x, 0)],
    ['roll', (x) => ops.roll(x, 0, 1)],
    ['flip', (x) => ops.flip(x, [])],
    ['maxPool2d', (x) => ops.maxPool2d(x, 1)],
  ])('gives the caller one tensor of its own from a %s that changes nothing', (_, operation) => {
    const x = image([[1, 2]]);
    const before = ops.liveTensors();
    operation(x).dispose();
    expect(ops.liveTensors()).toBe(before);
    expect(valuesOf(x)).toEqual([1, 2]);
  });

  it.each<[string, (x: ops.Tensor4D) => unknown]>([
    ['the window must fit', (x) => ops.maxPool2d(x, 5)],
    ['at least twice the padding', (x) => ops.avgPool2d(x, 2, { padding: 2 })],
    ['cannot pool 2 pixels to 0', (x) => ops.adaptiveAvgPool2d(x, 0)],
    ['cannot become -2 long', (x) => ops.pad(x, -2)],
    ['two channels', (x) => ops.gridSample(x, x)],
    ['the same size', (x) => ops.flowWarp(x, ops.zeros([1, 1, 1, 2]))],
    ['the offset must be [1, 2, 2, 2]', (x) => ops.deformConv2d(x, x, ops.ones([1, 3, 1, 1]))],
    ['one NHWC shape', (x) => ops.correlation(x, image([[1]]), { maxDisplacement: 1 })],
    ['positions must be [batch, height, width, 2]', (x) => ops.lookUpWindows(x, x, 1)],
    ['a volume of [4, height, width, 1]', (x) => ops.lookUpWindows(x, ops.zeros([1, 2, 2, 2]), 1)],
    ['not negative, not -1', (x) => ops.correlateWindows(x, x, ops.zeros([1, 2, 2, 2]), -1)],
    ['a position for each pixel', (x) => ops.correlateWindows(x, x, ops.zeros([1, 1, 2, 2]), 1)],
    ['does not fit in [2, 2]', (x) => ops.upfirdn2d(x, [1, 2, 1])],
    ['a norm over [1]', (x) => ops.batchNorm(x, { weight: ops.ones([1]) })],
    ['more than one value', () => ops.instanceNorm(image([[1]]))],
    ['do not divide into 2 groups', (x) => ops.groupNorm(x, 2)],
    ['into 2 equal parts', (x) => ops.split(x, 2)],
  ])('refuses with "%s"', (message, operation) => {
    expect(() => operation(ops.ones([1, 2, 2, 3]))).toThrow(message);
  });
});
