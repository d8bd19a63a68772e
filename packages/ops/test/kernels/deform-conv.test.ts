import fc from 'fast-check';
import { expect, test } from 'vitest';

import * as ops from '../../src/index.js';
import { convGeometry } from '../../src/primitives/conv-geometry.js';
import { composedDeformConv, composedInBands } from '../../src/primitives/deform-composed.js';
import { between, expectValues, forAll, onEveryTarget, reader, tabulate } from './targets.js';

const TOLERANCE = 2e-5;

const pair = (low, high) => fc.tuple(between(low, high), between(low, high));
const layers = {
  batch: between(1, 2),
  size: pair(1, 9),
  deformGroups: between(1, 4),
  // 8 and 16 have paths of their own.
  channels: fc.constantFrom(1, 3, 8, 16, 19),
  outputs: fc.constantFrom(1, 5, 16, 35, 70),
};
const cases = fc.record({
  ...layers,
  kernel: pair(1, 3),
  stride: pair(1, 2),
  dilation: pair(1, 2),
  padding: pair(2, 3),
  // Training starts from offsets of zero, which put every tap on a pixel's edge.
  areWhole: fc.boolean(),
});
const packedCases = fc.record({
  ...layers,
  flows: between(0, 2),
  cut: fc.constantFrom('none', 'between groups', 'anywhere'),
  slope: fc.constantFrom(undefined, 0.1),
});

function operandsOf({ batch, size, channels, outputs, kernel, areWhole, ...options }, random) {
  const x = random([batch, ...size, options.deformGroups * channels]);
  const weight = random([outputs, x.shape[3], ...kernel]);
  const { deformGroups } = options;
  const geometry = { ...convGeometry(x.shape, weight.shape, options), deformGroups };
  const points = deformGroups * kernel[0] * kernel[1];
  const shift = random(geometry.output.with(3, 2 * points), -2.5, 2.5);
  const [offset, mask] = [areWhole ? ops.round(shift) : shift, random(shift.shape.with(3, points))];
  return { x, weight, offset, mask, bias: random([outputs]), geometry, options };
}

function plainDeformConv({ x, weight, offset, mask, bias, geometry }) {
  const { input, output, stride, padding, dilation, deformGroups } = geometry;
  const [outputs, depth, rows, columns] = weight.shape;
  const [pixelAt, offsetAt, maskAt] = [x, offset, mask].map(reader);
  const [weights, biases] = [weight.dataSync(), bias.dataSync()];

  return tabulate(output.slice(0, 3), ([image, ...place]) => {
    const samples = tabulate([depth, rows, columns], ([channel, ...tap]) => {
      const group = Math.floor((channel * deformGroups) / depth);
      const point = (group * rows + tap[0]) * columns + tap[1];
      const [y, x] = [0, 1].map(
        (axis) =>
          place[axis] * stride[axis] -
          padding[axis] +
          tap[axis] * dilation[axis] +
          offsetAt([image, ...place, 2 * point + axis]),
      );
      let total = 0;
      for (const row of [Math.floor(y), Math.floor(y) + 1]) {
        for (const column of [Math.floor(x), Math.floor(x) + 1]) {
          if (row >= 0 && row < input[1] && column >= 0 && column < input[2]) {
            const share = (1 - Math.abs(y - row)) * (1 - Math.abs(x - column));
            total += share * pixelAt([image, row, column, channel]);
          }
        }
      }
      return total * maskAt([image, ...place, point]);
    });
    return tabulate([outputs], ([filter]) =>
      samples.reduce(
        (sum, each, i) => sum + each * weights[filter * samples.length + i],
        biases[filter],
      ),
    );
  }).flat();
}

/** Compares the values of two forms, and their gradients for every source. */
function expectSameFunction(actual, expected, sources, random) {
  const wanted = expected();
  expectValues(actual(), wanted.dataSync(), TOLERANCE);

  const direction = random(wanted.shape);
  const [found, known] = [actual, expected].map(
    (form) => ops.differentiate(() => ops.sum(ops.mul(form(), direction)), sources).gradients,
  );
  found.forEach((gradient, index) => expectValues(gradient, known[index].dataSync(), TOLERANCE));
}

onEveryTarget((target) => {
  const runs = target === 'portable' ? 3 : 15;

  test('a deformable convolution matches its definition', () => {
    const check = (given, random) => {
      const operands = operandsOf({ ...given, batch: 1, outputs: 2 }, random);
      const { x, offset, weight, mask, bias, options } = operands;
      const y = ops.deformConv2d(x, offset, weight, { ...options, mask, bias });
      const expected = plainDeformConv(operands);
      expectValues(y, expected, TOLERANCE);

      const field = ops.concat([offset, mask]);
      const rowByRow = composedInBands([x, weight, field], operands.geometry, bias, 1);
      expectValues(rowByRow, expected, TOLERANCE);
    };
    forAll(cases, check, 3);
  });

  test('its values and gradients are those of the composed form', () => {
    const check = (given, random) => {
      const { x, offset, weight, mask, bias, options, geometry } = operandsOf(given, random);
      expectSameFunction(
        () => ops.deformConv2d(x, offset, weight, { ...options, mask, bias }),
        () => composedDeformConv([x, weight, ops.concat([offset, mask])], geometry, bias),
        [x, offset, mask, weight, bias],
        random,
      );
    };
    forAll(cases, check, runs);
  });

  test('a packed prediction is offsets, held near flows if there are any, and mask logits', () => {
    const check = ({ batch, size, channels, outputs, cut, slope, ...given }, random) => {
      const deformGroups = 2 * given.deformGroups;
      const points = 9 * deformGroups;
      const image = (depth) => random([batch, ...size, depth], -2, 2);
      const first = { none: 0, 'between groups': channels, anywhere: 1 }[cut];
      const parts = [first, deformGroups * channels - first].filter(Boolean).map(image);
      const [weight, bias] = [random([outputs, deformGroups * channels, 3, 3]), random([outputs])];
      const prediction = image(3 * points);
      const flows = Array.from({ length: given.flows }, () => image(2));
      const guidance = flows.length > 0 ? { flows, reach: 2 } : undefined;

      const spelledOut = () => {
        const [raw, logits] = ops.split(prediction, [2 * points, points]);
        const guides = flows.flatMap((flow) =>
          Array(points / flows.length).fill(ops.flip(flow, 3)),
        );
        const offset = guidance ? ops.addScaled(ops.concat(guides), ops.tanh(raw), 2) : raw;
        const options = { padding: 1, deformGroups, mask: ops.sigmoid(logits), bias };
        return ops.leakyRelu(
          ops.deformConv2d(ops.concat(parts), offset, weight, options),
          slope ?? 1,
        );
      };
      expectSameFunction(
        () => ops.packedDeformConv2d(parts, prediction, weight, { bias, slope, guidance }),
        spelledOut,
        [...parts, ...flows, prediction, weight, bias],
        random,
      );
    };
    forAll(packedCases, check, runs);
  });

  test.each([NaN, Infinity, -Infinity, 3e9, -1e30])('an offset of %d reads zero', (far) => {
    ops.tidy(() => {
      const x = ops.ones([1, 1, 2, 8]);
      const offset = ops.tensor([far, 0, 0, 0], [1, 1, 2, 2]);
      const run = () => ops.deformConv2d(x, offset, ops.ones([1, 8, 1, 1]));
      expectValues(run(), [0, 8]);
      const [gradient] = ops.differentiate(() => ops.sum(run()), [x]).gradients;
      expectValues(gradient, [...Array(8).fill(0), ...Array(8).fill(1)]);
    });
  });
});

test.each([
  ['the prediction must be [1, 2, 2, 27], not [1, 2, 2, 28]', 28, () => ({})],
  ['4 channels do not divide by 3', 81, () => ({})],
  ['the bias must be [3]', 27, () => ({ bias: ops.ones([2]) })],
  ['2 groups do not divide among 0 flows', 54, () => ({ guidance: { flows: [], reach: 1 } })],
  ['the flow must be', 54, () => ({ guidance: { flows: [ops.ones([1, 2, 1, 2])], reach: 1 } })],
])('packedDeformConv2d refuses with "%s"', (message, depth, options) => {
  const [x, prediction] = [ops.ones([1, 2, 2, 4]), ops.ones([1, 2, 2, depth])];
  const weight = ops.ones([3, 4, 3, 3]);
  expect(() => ops.packedDeformConv2d(x, prediction, weight, options())).toThrow(message);
});
