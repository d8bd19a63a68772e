// What tools/interop/serialization_fixtures.py saved, as it should arrive.

const GRID = [0, 1, 2, 3, 4, 5];
const grid = (dtype, data) => ({ dtype, shape: [2, 3], data });

export const PLAIN = {
  name: 'café 😀\n\\',
  integers: [0, -1, 255, 65535, -(2 ** 31), 2 ** 40],
  floats: [0.5, 1e-7, 1e21, Infinity, -Infinity, NaN],
  flags: [true, false, null],
  'look-alikes': ['008', '010', 'yes', '1_000', '1:30', '2024-01-02', 'NaN', '~'],
  nested: { lists: [[1], []], empty: {} },
};

export const NUMERIC_ARRAYS = {
  float32: grid('float32', Float32Array.from(GRID)),
  float16: grid('float16', Uint16Array.of(0, 0x3c00, 0x4000, 0x4200, 0x4400, 0x4500)),
  int64: grid('int64', BigInt64Array.from(GRID, BigInt)),
  fortran: grid('float64', Float64Array.from(GRID)),
  big_endian: grid('int16', Int16Array.from(GRID)),
  mask: grid('bool', Uint8Array.of(0, 0, 0, 1, 1, 1)),
  permuted: { dtype: 'uint8', shape: [2, 2, 2], data: Uint8Array.of(0, 4, 1, 5, 2, 6, 3, 7) },
  rank_0: { dtype: 'int32', shape: [], data: Int32Array.of(7) },
  empty: { dtype: 'float32', shape: [0, 3], data: new Float32Array() },
};

export const ARRAYS = { ...NUMERIC_ARRAYS, text: [['a', 'é😀']], objects: [{ a: 1 }, null] };
