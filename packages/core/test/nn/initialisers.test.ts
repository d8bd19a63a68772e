import { matMul, reshape, type Shape, useBackend } from '@limpid/ops';
import { beforeAll, beforeEach, describe, expect, it } from 'vitest';

import {
  Conv2d,
  ConvTranspose2d,
  type Initialiser,
  kaimingNormal,
  kaimingUniform,
  normal,
  orthogonal,
  parameter,
  seedInitialisation,
  truncatedNormal,
  uniform,
  withoutInitialisation,
  xavierNormal,
  xavierUniform,
} from '../../src/nn/index.js';

/** A fan-in of 200 and a fan-out of 400. */
const SHAPE = [100, 50, 2, 2];

function draw(initialiser: Initialiser, shape: Shape = SHAPE) {
  return [...parameter(shape, initialiser).dataSync()];
}

function mean(values: number[]) {
  return values.reduce((a, b) => a + b) / values.length;
}

function reach(values: ArrayLike<number>) {
  return Math.max(...Array.from(values, Math.abs));
}

beforeAll(() => useBackend());
beforeEach(() => seedInitialisation(0));

describe('initialisers', () => {
  it.each<[string, Initialiser, number, number]>([
    ['normal', normal(3, 0.5), 3, 0.5],
    ['uniform', uniform(1, 4), 2.5, Math.sqrt(0.75)],
    ['kaimingNormal', kaimingNormal(), 0, 0.1],
    ['kaimingNormal by fan-out', kaimingNormal({ fan: 'out' }), 0, Math.sqrt(2 / 400)],
    ['kaimingNormal, scaled', kaimingNormal({ scale: 0.1 }), 0, 0.01],
    ['kaimingUniform with a slope', kaimingUniform({ slope: 1 }), 0, Math.sqrt(1 / 200)],
    ['xavierNormal', xavierNormal(2), 0, 2 * Math.sqrt(2 / 600)],
    ['xavierUniform', xavierUniform(), 0, Math.sqrt(2 / 600)],
    ['truncatedNormal at two deviations', truncatedNormal(1), 0, 0.8796],
  ])('%s has the right mean and deviation', (_, initialiser, centre, deviation) => {
    const standard = draw(initialiser).map((value) => (value - centre) / deviation);
    expect(Math.abs(mean(standard))).toBeLessThan(0.03);
    expect(Math.abs(mean(standard.map((value) => value ** 2)) - 1)).toBeLessThan(0.04);
  });

  it('keep within their bounds', () => {
    expect(reach(draw(truncatedNormal(1, 0.5)))).toBeCloseTo(0.5, 2);
    expect(reach(draw(kaimingUniform()))).toBeCloseTo(Math.sqrt(6 / 200), 3);
  });

  it.each([[[4, 3, 2, 2]], [[9, 4]], [[4, 4]]])(
    'orthogonal gives four orthogonal vectors for %j',
    (shape) => {
      const matrix = reshape(parameter(shape, orthogonal(3)), [shape[0], -1]);
      const isTall = shape[0] > 4;
      const products = matMul(matrix, matrix, { transposeA: isTall, transposeB: !isTall });

      const expected = Array.from({ length: 16 }, (_, i) => expect.closeTo(i % 5 === 0 ? 9 : 0, 4));
      expect([...products.dataSync()]).toEqual(expected);
    },
  );

  it("bound a layer's weight and bias by its fan-in, as PyTorch does", () => {
    const conv = new Conv2d(50, 400, 2, { groups: 2 });
    expect(reach(conv.weight.dataSync())).toBeCloseTo(0.1, 3);
    expect(reach(conv.bias!.dataSync())).toBeCloseTo(0.1, 2);
    // PyTorch takes axis 1 for the inputs, though here it holds the outputs.
    expect(reach(new ConvTranspose2d(100, 25, 2).weight.dataSync())).toBeCloseTo(0.1, 3);
  });

  it('start the bias at zero beside a chosen initialiser', () => {
    expect(reach(new Conv2d(2, 2, 1, { initialiser: normal(0, 1) }).bias!.dataSync())).toBe(0);
  });

  it('are a function of the seed', () => {
    const [first, other, again] = [1, 2, 1].map((seed) => {
      seedInitialisation(seed);
      return draw(normal(0, 1), [4]);
    });
    expect(again).toEqual(first);
    expect(other).not.toEqual(first);
  });

  it('draw nothing inside withoutInitialisation, and go on after it even if it throws', () => {
    const expected = draw(normal(0, 1), [2]);
    seedInitialisation(0);

    expect(withoutInitialisation(() => draw(normal(0, 1), [2]))).toEqual([0, 0]);
    expect(() => withoutInitialisation(() => new Conv2d(3, 2, 1, { groups: 2 }))).toThrow('groups');
    expect(draw(normal(0, 1), [2])).toEqual(expected);
  });
});
