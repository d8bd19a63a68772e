import { expect, test } from 'vitest';

import { dumps, loads, toFloat16, toFloat32 } from '../../src/serialization/index.js';

const FINITE = Uint16Array.from({ length: 0x7c00 }, (_, bits) => bits);
const VALUES = toFloat32({ dtype: 'float16', shape: [FINITE.length], data: FINITE });

test('every float16 comes back as itself', () => {
  expect(toFloat16(VALUES).join()).toBe(FINITE.join());
  expect(toFloat16(VALUES.map((value) => -value)).join()).toBe(
    FINITE.map((bits) => bits | 0x8000).join(),
  );
});

test('a value between two goes to the nearer, and a tie to the even one', () => {
  const between = (share) =>
    toFloat16(
      VALUES.subarray(1).map((next, at) => VALUES[at] + share * (next - VALUES[at])),
    ).join();
  const lower = FINITE.subarray(0, -1);

  expect(between(0.49)).toBe(lower.join());
  expect(between(0.5)).toBe(lower.map((bits) => bits + (bits % 2)).join());
  expect(between(0.51)).toBe(FINITE.subarray(1).join());
});

test('what float16 cannot hold becomes infinite', () => {
  expect([...toFloat16(Float32Array.of(1, 65519, 65520, -1e9, NaN))]).toEqual([
    0x3c00, 0x7bff, 0x7c00, 0xfc00, 0x7e00,
  ]);
});

test('a compressed npz is smaller, and holds the same arrays', () => {
  const arrays = {
    zeros: { dtype: 'float16', shape: [100, 50], data: new Uint16Array(5000) },
    last: { dtype: 'int64', shape: [1], data: BigInt64Array.of(-7n) },
  };
  const bytes = dumps(arrays, { format: 'npz', compress: true });

  expect(bytes.length).toBeLessThan(1000);
  expect(loads(bytes, { format: 'npz' })).toEqual(arrays);
});
