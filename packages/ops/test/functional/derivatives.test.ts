import fc from 'fast-check';
import { beforeAll, describe, it } from 'vitest';

import * as ops from '../../src/index.js';
import {
  apart,
  expectDerivatives,
  filled,
  type Input,
  type Operation,
} from '../autograd/finite-differences.js';
import { BACKENDS } from '../backends-under-test.js';

const IMAGE = [2, 3, 4, 4];

/** Shifts in pixels that end between two pixels, away from the kinks of bilinear sampling. */
const shifts =
  (shape: ops.Shape): Input =>
  (random) =>
    filled(shape, () => random.integer(-3, 2) + random.uniform(0.2, 0.8));

const CASES: [string, Operation, ...Input[]][] = [
  ['maxPool2d', (x) => ops.maxPool2d(x, 3, { stride: 2, padding: 1 }), apart([1, 4, 5, 2])],
  ['avgPool2d', (x) => ops.avgPool2d(x, 2, { ceilMode: true }), IMAGE],
  ['interpolate', (x) => ops.interpolate(x, { size: [5, 3], mode: 'bicubic' }), IMAGE],
  ['pad', (x) => ops.pad(x, [1, -1, 2, 0], { value: 0.5 }), IMAGE],
  ['pixelShuffle', (x) => ops.pixelShuffle(x, 2), IMAGE],
  ['unfold', (x) => ops.unfold(x, 2, { padding: 1, stride: 2 }), IMAGE],
  [
    'conv3d',
    (x, weight, bias) => ops.conv3d(x, weight, { padding: 1, groups: 2, bias }),
    [1, 3, 2, 3, 4],
    [2, 2, 2, 3, 1],
    [2],
  ],
  ['affineGrid', (theta) => ops.affineGrid(theta, [2, 3]), [2, 2, 3]],
  ...(['zeros', 'border', 'reflection'] as const).map(
    (paddingMode): [string, Operation, ...Input[]] => [
      `flowWarp with ${paddingMode}`,
      (x, flow) => ops.flowWarp(x, flow, { paddingMode }),
      IMAGE,
      shifts([2, 3, 4, 2]),
    ],
  ),
  [
    'deformConv2d',
    (x, offset, mask, weight) => ops.deformConv2d(x, offset, weight, { mask, deformGroups: 2 }),
    IMAGE,
    shifts([2, 2, 3, 16]),
    [2, 2, 3, 8],
    [3, 4, 2, 2],
  ],
  ['correlation', (a, b) => ops.correlation(a, b, { maxDisplacement: 1 }), IMAGE, IMAGE],
  [
    'correlateWindows',
    (a, b, positions) => ops.correlateWindows(a, b, positions, 1),
    IMAGE,
    [2, 2, 3, 4],
    shifts([2, 3, 4, 2]),
  ],
  [
    'lookUpWindows',
    (volume, positions) => ops.lookUpWindows(volume, positions, 2),
    [6, 3, 4, 1],
    shifts([1, 2, 3, 2]),
  ],
  ['upfirdn2d', (x, kernel) => ops.upfirdn2d(x, kernel, { up: 2, padding: 1 }), IMAGE, [2, 3]],
  ['batchNorm', (x, weight, bias) => ops.batchNorm(x, { weight, bias }), IMAGE, [4], [4]],
  ['instanceNorm', (x) => ops.instanceNorm(x), IMAGE],
  ['groupNorm', (x, weight, bias) => ops.groupNorm(x, 2, { weight, bias }), IMAGE, [4], [4]],
  ['layerNorm', (x, weight) => ops.layerNorm(x, [4, 4], { weight }), IMAGE, [4, 4]],
  ['gelu', ops.gelu, IMAGE],
  ['softmax', (x) => ops.softmax(x, 1), IMAGE],
  ['split and stack', (x) => ops.stack(ops.split(x, 2).reverse(), 1), IMAGE],
  ['flip and roll', (x) => ops.roll(ops.flip(x, [1, 2]), 1, 3), IMAGE],
];

describe.each(BACKENDS)('composed operations on %s', (backend) => {
  beforeAll(() => ops.useBackend(backend));

  it.each(CASES)('%s is differentiable twice', (_, operation, ...inputs) => {
    fc.assert(
      fc.property(fc.nat(), (seed) => expectDerivatives(operation, inputs, seed)),
      { numRuns: 2 },
    );
  });
});
