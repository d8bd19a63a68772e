import { expect, test } from 'vitest';

import { loadAddon } from '../../src/backends/native/addon.js';
import { axisMap } from '../../src/index.js';
import { convGeometry } from '../../src/primitives/conv-geometry.js';

const addon = loadAddon();
const floats = (length) => new Float32Array(length);

const geometry = convGeometry([1, 4, 4, 2], [3, 2, 3, 3], {});
const packed = floats(addon.planConv(geometry, 'forward').packedSize);
const map = axisMap(4, 1, () => [[3, 1]]);
const product = { batch: 1, rows: 2, columns: 2, depth: 3, transposeA: false, transposeB: false };

const windows = {
  ...{ batch: 1, height: 2, width: 3, groups: 2, channels: 2, points: 2, pointsPerTurn: 1 },
  ...{ radius: 1, spacing: 1, order: 'xy' },
};
const [image, vectors, weights, positions] = [24, 4, 18, 4].map(floats);
const cells = (start, end) => ({
  length: 2,
  starts: Int32Array.of(start),
  ends: Int32Array.of(end),
});
const pool = { batch: 1, rows: cells(0, 2), columns: cells(0, 2), channels: 1 };
const dotsWith = (changes) => () =>
  addon.windowDots({ ...windows, ...changes }, [image, vectors, positions], weights);
const poolWith = (changes) => () =>
  addon.takeLargest({ ...pool, ...changes }, floats(4), floats(4), floats(1));

const deformation = { ...geometry, deformGroups: 2 };
const deformWith =
  ({ shape = deformation, parts = [32], field = 216, flows = 16 }) =>
  () => {
    const operands = [parts.map(floats), floats(54), floats(field), floats(12)] as const;
    const guidance = { flows: floats(flows), reach: 1 };
    addon.deformConvolve(shape, ...operands, undefined, undefined, guidance);
  };
const deformInputs = [32, 54, 216, 12].map(floats);

test('the addon takes the arguments that the refused ones are made from', () => {
  expect(dotsWith({})).not.toThrow();
  expect(poolWith({})).not.toThrow();
  expect(deformWith({})).not.toThrow();
});

test.each([
  ['a short input', () => addon.convolve(geometry, 'forward', [floats(16)], packed, floats(12))],
  ['a short output', () => addon.convolve(geometry, 'forward', [floats(32)], packed, floats(11))],
  ['short weights', () => addon.convolve(geometry, 'forward', [floats(32)], floats(9), floats(12))],
  [
    'a short bias',
    () => addon.convolve(geometry, 'forward', [floats(32)], packed, floats(12), floats(2)),
  ],
  ['a short gradient', () => addon.weightGradient(geometry, floats(32), floats(11), floats(54))],
  ['a stride of zero', () => addon.planConv({ ...geometry, stride: [0, 1] }, 'forward')],
  ['a kernel beyond the input', () => addon.planConv({ ...geometry, dilation: [2, 2] }, 'forward')],
  ['strides past the end', () => addon.copy([4], [[2], [1]], floats(6), floats(4))],
  ['a negative stride', () => addon.copy([4], [[-1], [1]], floats(4), floats(4))],
  ['an unknown operation', () => addon.elementwise(999, [1], [[0]], [floats(1)], floats(1))],
  ['sizes that overflow', () => addon.sum([2 ** 32, 2 ** 32, 1], floats(0), floats(0))],
  ['a fractional size', () => addon.sum([1, 1.5, 1], floats(1), floats(1))],
  ['bytes for floats', () => addon.sum([1, 4, 1], new Uint8Array(4), floats(1))],
  ['a map past its axis', () => addon.resample([1, 3, 1], map, floats(3), floats(1))],
  ['a short matrix', () => addon.matMul(product, floats(6), floats(5), floats(4))],
  ['too few positions', () => addon.takeRows([1, 2, 1], 3, floats(2), floats(2), floats(3))],
  ['an image too small for its groups', dotsWith({ groups: 3 })],
  ['a window wider than its output', dotsWith({ radius: 2 })],
  ['a negative spacing', dotsWith({ spacing: -1 })],
  ['a turn of no points', dotsWith({ pointsPerTurn: 0 })],
  ['an unknown order', dotsWith({ order: 'zx' })],
  ['short positions', () => addon.windowSum(windows, [image, weights, floats(3)], vectors)],
  ['a short image', () => addon.windowSpread(windows, [vectors, weights, positions], floats(23))],
  ['a missing input', () => addon.windowSlopes(windows, [image, vectors, positions], floats(4))],
  ['a cell past its axis', poolWith({ rows: cells(1, 3) })],
  ['an empty cell', poolWith({ columns: cells(1, 1) })],
  [
    'a short gain',
    () => addon.instanceNorm([1, 2, 2], floats(4), floats(1), floats(2), 1, floats(4)),
  ],
  ['a short guide', () => addon.addToLargest(pool, floats(3), floats(1), floats(4))],
  ['a short field', deformWith({ field: 215 })],
  ['more flows than groups', deformWith({ flows: 24 })],
  ['groups that cut a channel', deformWith({ shape: { ...geometry, deformGroups: 3 } })],
  [
    'a part that cuts a group',
    deformWith({ shape: { ...geometry, deformGroups: 1 }, parts: [16, 16], field: 108, flows: 8 }),
  ],
  ['a short result', () => addon.deformImageGradient(deformation, deformInputs, floats(31))],
  ["another's buffer", () => addon.release(new ArrayBuffer(8))],
])('the addon refuses %s', (_, call) => {
  expect(call).toThrow(RangeError);
});

test('a view of released memory is empty', () => {
  const view = new Float32Array(addon.allocate(64));
  addon.release(view.buffer);
  expect(view.length).toBe(0);
  expect(() => addon.sum([1, 16, 1], view, floats(1))).toThrow('a buffer has 0 values');
});
