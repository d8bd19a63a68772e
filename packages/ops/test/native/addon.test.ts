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
