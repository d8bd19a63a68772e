/** IEEE half precision, held as its bits, since Node.js 20 has no array of it. */
const INFINITY_BITS = 0x7c00;
const NAN_BITS = 0x7e00;
const SMALLEST_NORMAL = 2 ** -14;
const SUBNORMAL_STEP = 2 ** -24;
/** Halfway from the largest float16 to the next power of two. */
const OVERFLOW = 65520;
/** Float32's exponent bias less float16's, at the exponent's place in a float32. */
const BIAS_DIFFERENCE = (127 - 15) << 23;
const DROPPED_BITS = 13;

let table: Float32Array | undefined;

export function fromFloat16(bits: ArrayLike<number>): Float32Array {
  const known = (table ??= Float32Array.from({ length: 2 ** 16 }, (_, index) => decode(index)));
  const values = new Float32Array(bits.length);
  for (let i = 0; i < values.length; i++) {
    values[i] = known[bits[i]];
  }
  return values;
}

/** The data of a float16 tensor: the nearest values, with ties to even, as NumPy rounds. */
export function toFloat16(values: Float32Array): Uint16Array {
  const words = new Int32Array(values.buffer, values.byteOffset, values.length);
  const halves = new Uint16Array(values.length);

  for (let i = 0; i < halves.length; i++) {
    const sign = (words[i] >>> 16) & 0x8000;
    const size = Math.abs(values[i]);
    if (size < SMALLEST_NORMAL) {
      const steps = size / SUBNORMAL_STEP;
      halves[i] = sign | (steps % 2 === 0.5 ? Math.floor(steps) : Math.round(steps));
    } else if (size < OVERFLOW) {
      const word = (words[i] & 0x7fffffff) - BIAS_DIFFERENCE;
      const isOdd = (word >>> DROPPED_BITS) & 1;
      halves[i] = sign | ((word + 0xfff + isOdd) >>> DROPPED_BITS);
    } else {
      halves[i] = Number.isNaN(size) ? NAN_BITS : sign | INFINITY_BITS;
    }
  }
  return halves;
}

function decode(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> 10) & 0x1f;
  const fraction = (bits & 0x3ff) / 1024;

  if (exponent === 0x1f) {
    return fraction === 0 ? sign * Infinity : NaN;
  }
  return (
    sign * (exponent === 0 ? fraction * SMALLEST_NORMAL : (1 + fraction) * 2 ** (exponent - 15))
  );
}
