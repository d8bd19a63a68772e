import fc from 'fast-check';
import { expect, test } from 'vitest';

import * as ops from '../../src/index.js';
import { windowDots, windowSum } from '../../src/primitives/windows.js';
import {
  between,
  expectValues,
  forAll,
  onEveryTarget,
  randomTensors,
  reader,
  tabulate,
} from './targets.js';

const ROLES = ['image', 'vectors', 'weights', 'positions'];

const windowCases = fc.record({
  batch: between(1, 2),
  height: between(1, 9),
  width: between(1, 12),
  channels: fc.oneof(between(1, 3), fc.constantFrom(8, 16, 21, 35)),
  points: between(1, 14),
  isWhole: fc.boolean(),
  options: fc.record({
    radius: fc.oneof(fc.constant(0), between(1, 4)),
    spacing: fc.constantFrom(1, 1, 2, 3),
    order: fc.constantFrom('xy', 'yx'),
    groups: between(1, 3),
    pointsPerTurn: between(1, 3),
  }),
});

function windowOperands({ batch, height, width, channels, points, isWhole, options }, random) {
  const positions = random([batch, points, 2], -3, Math.max(height, width) + 2);
  return {
    image: random([batch, height, width, options.groups * channels]),
    vectors: random([batch, points, channels]),
    weights: random([batch, points, (2 * options.radius + 1) ** 2]),
    positions: isWhole ? ops.round(positions) : positions,
  };
}

/** The derivatives of the sum that defines the primitives, term by term. */
function plainDerivatives(operands, { radius, spacing, order, groups, pointsPerTurn }) {
  const [image, vectors, weights, positions] = ROLES.map((role) => operands[role].dataSync());
  const result = Object.fromEntries(ROLES.map((r) => [r, new Float64Array(operands[r].size)]));
  const [, height, width] = operands.image.shape;
  const [batch, points, channels] = operands.vectors.shape;
  const side = 2 * radius + 1;

  for (let entry = 0; entry < batch * points * side * side; entry++) {
    const point = Math.floor(entry / side ** 2);
    const tap = [Math.floor(entry / side) % side, entry % side];
    const centre = [positions[2 * point], positions[2 * point + 1]];
    const group = Math.floor((point % points) / pointsPerTurn) % groups;

    for (let corner = 0; corner < 4; corner++) {
      const isFar = [corner >> 1, corner & 1];
      const pixel = centre.map((at, i) => Math.floor(at) + (tap[i] - radius + isFar[i]) * spacing);
      const shares = centre.map((at, i) => Math.abs(1 - isFar[i] - (at - Math.floor(at))));
      const [x, y] = order === 'xy' ? pixel : pixel.toReversed();
      if (!(x >= 0 && x < width && y >= 0 && y < height)) {
        continue;
      }

      const row = ((Math.floor(point / points) * height + y) * width + x) * groups + group;
      for (let channel = 0; channel < channels; channel++) {
        const [read, own] = [row * channels + channel, point * channels + channel];
        const [share, product] = [shares[0] * shares[1], image[read] * vectors[own]];
        result.image[read] += share * weights[entry] * vectors[own];
        result.vectors[own] += share * weights[entry] * image[read];
        result.weights[entry] += share * product;
        result.positions[2 * point] += (2 * isFar[0] - 1) * shares[1] * weights[entry] * product;
        result.positions[2 * point + 1] +=
          (2 * isFar[1] - 1) * shares[0] * weights[entry] * product;
      }
    }
  }
  return result;
}

function derivatives(operands, options, through = 'dots') {
  const terms = () =>
    through === 'dots'
      ? ops.mul(windowDots(operands, options), operands.weights)
      : ops.mul(windowSum(operands, options), operands.vectors);
  const sources = ROLES.map((role) => operands[role]);
  return ops.differentiate(() => ops.sum(terms()), sources).gradients;
}

function expectPlainDerivatives(operands, options, through = 'dots') {
  const expected = plainDerivatives(operands, options);
  derivatives(operands, options, through).forEach((actual, index) =>
    expectValues(actual, expected[ROLES[index]], 2e-5),
  );
}

onEveryTarget((target) => {
  test.each(['dots', 'sum'])('window %s and its gradients match their definition', (through) => {
    forAll(
      windowCases,
      (sizes, random) =>
        expectPlainDerivatives(windowOperands(sizes, random), sizes.options, through),
      target === 'portable' ? 15 : 50,
    );
  });

  test.each([
    { radius: 0, points: 2500, channels: 8, groups: 4 },
    { radius: 3, points: 120, channels: 40, groups: 1 },
  ])('$points windows of radius $radius survive being divided into tasks', (given) => {
    const options = { ...given, spacing: 1, order: 'yx', pointsPerTurn: 9 };
    const sizes = fc.constant({ ...given, batch: 1, height: 20, width: 17, options });
    const check = (size, random) => expectPlainDerivatives(windowOperands(size, random), options);
    forAll(sizes, check, 1);
  });

  test.each([0, 2])('a position that is not finite is outside, at radius %i', (radius) => {
    const wild = [NaN, Infinity, -Infinity, 3e38, -3e38, 2 ** 31, -(2 ** 31), 2 ** 63];
    const points = 2 * wild.length;
    const operands = {
      image: ops.ones([1, 3, 3, 2]),
      vectors: ops.ones([1, points, 2]),
      weights: ops.ones([1, points, (2 * radius + 1) ** 2]),
      positions: ops.tensor(
        wild.flatMap((value) => [value, 1, 1, value]),
        [1, points, 2],
      ),
    };
    for (const gradient of derivatives(operands, { radius })) {
      expectValues(gradient, new Array(gradient.size).fill(0));
    }
  });

  test('a patch too large to gather at once gives the same dots and gradients', () => {
    // Each window lies inside an image of ones, so every product is known.
    const [points, channels] = [700, 64];
    const operands = {
      image: ops.ones([1, 10, 10, channels]),
      vectors: ops.ones([1, points, channels]),
      weights: ops.ones([1, points, 81]),
      positions: ops.full([1, points, 2], 4.5),
    };
    const [image, vectors, weights] = derivatives(operands, { radius: 4 });
    expectValues(ops.mean(image), [(points * 81) / 100], 1e-5);
    expectValues(vectors, new Array(vectors.size).fill(81));
    expectValues(weights, new Array(weights.size).fill(channels));
  });

  test('correlation matches its definition at any stride and dilation', () => {
    const shapes = fc.tuple(between(1, 2), between(1, 7), between(1, 9), between(1, 19));
    const cases = fc.tuple(shapes, between(0, 3), between(1, 3), between(1, 3));
    const check = ([shape, maxDisplacement, dilationPatch, stride], random) => {
      const [first, second] = [random(shape), random(shape)];
      const [own, other] = [reader(first), reader(second)];
      const [batch, height, width, channels] = shape;
      const side = 2 * maxDisplacement + 1;
      const outputs = [batch, Math.ceil(height / stride), Math.ceil(width / stride), side, side];

      const expected = tabulate(outputs, ([image, row, column, down, across]) => {
        const y = row * stride + (down - maxDisplacement) * dilationPatch;
        const x = column * stride + (across - maxDisplacement) * dilationPatch;
        const products = tabulate(
          [y >= 0 && y < height && x >= 0 && x < width ? channels : 0],
          ([i]) => own([image, row * stride, column * stride, i]) * other([image, y, x, i]),
        );
        return products.reduce((a, b) => a + b, 0);
      });
      const options = { maxDisplacement, dilationPatch, stride };
      expectValues(ops.correlation(first, second, options), expected, 1e-5);
    };
    forAll(cases, check, 10);
  });

  test('a lookup has x as its slow index, and zeros outside', () => {
    const volume = ops.tensor([1, 2, 3, 4, 5, 6], [1, 2, 3, 1]);
    const taps = ops.lookUpWindows(volume, ops.tensor([1.5, 0], [1, 1, 1, 2]), 1);
    expect(taps.shape).toEqual([1, 1, 1, 9]);
    expectValues(taps, [0, 1.5, 4.5, 0, 2.5, 5.5, 0, 1.5, 3]);
  });

  test('correlating with pooled features is looking up the pooled volume', () => {
    const cases = fc.tuple(between(1, 2), between(2, 7), between(2, 7), between(1, 20));
    const check = (shape, random) => {
      const [batch, height, width, channels] = shape;
      const [first, second] = [random(shape), random(shape)];
      const positions = random(shape.with(3, 2), -2, 5);
      const [rows, columns] = [first, second].map((x) => ops.reshape(x, [batch, -1, channels]));
      const pairs = ops.matMul(rows, columns, { transposeB: true });
      const volume = ops.avgPool2d(ops.reshape(pairs, [-1, height, width, 1]), 2);

      expectValues(
        ops.correlateWindows(first, ops.avgPool2d(second, 2), positions, 2),
        ops.lookUpWindows(volume, positions, 2).dataSync(),
        1e-5,
      );
    };
    forAll(cases, check, 8);
  });
});

test('gradients repeat bit for bit with any number of threads', async () => {
  const options = { radius: 1, groups: 1 };
  const sizes = { batch: 1, height: 30, width: 30, channels: 16, points: 900, options };
  const results = [];
  for (const threads of [1, 3]) {
    await ops.useBackend('native', { threads });
    const gradients = derivatives(windowOperands(sizes, randomTensors(1)), options);
    results.push(gradients.map((gradient) => gradient.dataSync()));
  }
  expect(results[1]).toEqual(results[0]);
});
