import {
  concat,
  conv2d,
  flip,
  liveTensors,
  mul,
  narrow,
  pad,
  reshape,
  useBackend,
  zeros,
} from '@limpid/ops';
import { beforeAll, expect, test } from 'vitest';

import { CompactKernelWizard } from '../../src/networks/index.js';
import { largestDifference, randomTensor } from './tensors.js';

let wizard: CompactKernelWizard;
const codeOf = (seed) => mul(randomTensor([1, 1, 1, 4], seed), seed === 1 ? 10 : -10);

beforeAll(async () => {
  await useBackend('auto', { threads: 1 });
  wizard = new CompactKernelWizard({ numFeat: 16, kernelDim: 4 });
});

function convolve(image, code) {
  const weight = flip(reshape(wizard.kernelsOf(code), [1, 1, 33, 33]), [2, 3]);
  return conv2d(pad(image, 16, { mode: 'reflect' }), weight, { padding: 0 });
}

test.each([
  [1, 1],
  [5, 40],
  [131, 37],
])('one code cell convolves an image of %i × %i with its kernel', (height, width) => {
  const [image, code] = [randomTensor([1, height, width, 1]), codeOf(1)];
  const blurred = wizard.adaptKernel(image, code);
  expect(largestDifference(blurred.dataSync(), convolve(image, code).dataSync())).toBeLessThan(
    1e-5,
  );
});

test('each cell of a code blurs its own part of the image', () => {
  const image = randomTensor([1, 12, 256, 1]);
  const blurred = wizard.adaptKernel(image, concat([codeOf(1), codeOf(2)], 2));
  const errorIn = (start, seed) =>
    largestDifference(
      narrow(blurred, 2, start, 112).dataSync(),
      narrow(convolve(image, codeOf(seed)), 2, start, 112).dataSync(),
    );

  expect(Math.max(errorIn(0, 1), errorIn(144, 2))).toBeLessThan(1e-5);
  expect(errorIn(0, 2)).toBeGreaterThan(0.01);
});

test('a code has a cell for each 128 pixels, and is finite even for a black pixel', () => {
  const image = randomTensor([2, 129, 20, 3]);
  const before = liveTensors();
  expect(wizard.call(image, image).mean.shape).toEqual([2, 2, 1, 4]);
  expect(liveTensors() - before).toBe(2);

  const black = zeros([1, 1, 1, 3]);
  expect([...wizard.call(black, black).mean.dataSync()].every(Number.isFinite)).toBe(true);
});
