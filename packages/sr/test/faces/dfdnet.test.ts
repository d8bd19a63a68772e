import { withoutInitialisation } from '@limpid/core/nn';
import { Random, tensor, useBackend, zeros } from '@limpid/ops';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

import { tinyDictionary } from '#test-support/faces';

import { faceZoo } from '../../src/faces/zoo.js';
import { DFDNet } from '../../src/networks/dfdnet/dfd-net.js';
import { PartDictionary } from '../../src/networks/dfdnet/dictionary.js';
import { LEVELS } from '../../src/networks/dfdnet/parts.js';

beforeAll(() => useBackend());

describe('the dictionary', () => {
  test('finds an entry whatever its contrast, and gives it the contrast of the crop', async () => {
    const random = new Random(1);
    const data = new Float32Array(5 * 128 * 9).map(() => random.uniform(-1, 1));
    const wanted = data.slice(3 * 128 * 9, 4 * 128 * 9);
    // A plain dot product would choose this loud, partial likeness.
    wanted.forEach((value, index) => (data[index] = 100 * (data[index] + value) + 50));
    const stored = { dtype: 'float32', shape: [5, 128, 3, 3], data };
    const dictionary = new PartDictionary(tinyDictionary().set('256.nose', stored));

    const crop = wanted.map((_, at) => 3 * wanted[(at % 128) * 9 + Math.floor(at / 128)] + 2);
    const found = dictionary.nearest(tensor(crop, [1, 3, 3, 128]), LEVELS[0], 'nose');

    (await found.data()).forEach((value, index) => expect(value).toBeCloseTo(crop[index], 2));
  });

  test('names the parts that a file lacks', () => {
    const tensors = tinyDictionary();
    tensors.delete('64.mouth');
    expect(() => new PartDictionary(tensors, 'a.pth')).toThrow(
      'a.pth is not a DFDNet dictionary: it lacks 64.mouth',
    );
  });

  test.each([[[2, 64, 2, 2]], [[0, 128, 2, 2]], [[2, 128, 1, 1]], [[2, 128]]])(
    'refuses entries of %j',
    (shape) => {
      const tensors = tinyDictionary().set('256.nose', { dtype: 'float32', shape, data: [] });
      expect(() => new PartDictionary(tensors, 'a.pth')).toThrow('a.pth: 256.nose is [');
    },
  );
});

describe('the network', () => {
  const box = [0, 0, 32, 32];
  const boxes = { left_eye: box, right_eye: box, nose: box, mouth: box };
  let network;
  beforeAll(() => void (network = withoutInitialisation(() => new DFDNet())));
  afterAll(() => network.dispose());

  test('is listed in the zoo with its size', () => {
    const sizes = [...network.namedParameters().values()].map(({ size }) => size);
    expect(faceZoo[0].parameters).toBe(sizes.reduce((a, b) => a + b));
  });

  test.each([
    [[2, 64, 64, 3], boxes, 'one face whose sides are multiples of 16'],
    [[1, 64, 72, 3], boxes, 'one face whose sides are multiples of 16'],
    [[1, 64, 64, 3], { ...boxes, nose: [40, 0, 72, 32] }, 'the box of the nose'],
    [[1, 64, 64, 3], { ...boxes, mouth: [0, 2, 32, 12] }, 'the box of the mouth'],
  ])('refuses an input of %j with a reason', (shape, given, message) => {
    const dictionary = new PartDictionary(tinyDictionary());
    expect(() => network.call(zeros(shape), given, dictionary)).toThrow(message);
  });
});
