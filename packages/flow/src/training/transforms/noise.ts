import { Random } from '@limpid/ops/random';

const TABLE_SIZE = 4096;
const RUN_LENGTH = 32;

/** Looking deviates up is far quicker than computing them, and a pair needs a million. */
const DEVIATES = standardDeviates();

/** Adds Gaussian noise in place. Each run of values strides through the table in a way of its own. */
export function addNoise(values: Float32Array, sigma: number, random: Random): void {
  for (let start = 0; start < values.length; start += RUN_LENGTH) {
    const end = Math.min(start + RUN_LENGTH, values.length);
    const stride = random.integer(0, TABLE_SIZE - 1) | 1;
    let entry = random.integer(0, TABLE_SIZE - 1) | 0;

    for (let at = start; at < end; at++) {
      values[at] += sigma * DEVIATES[entry];
      entry = (entry + stride) & (TABLE_SIZE - 1);
    }
  }
}

/** With a mean of exactly 0 and a deviation of exactly 1. */
function standardDeviates(): Float32Array {
  const random = new Random('standard deviates');
  const half = Array.from({ length: TABLE_SIZE / 2 }, () => random.normal());
  const deviation = Math.hypot(...half) / Math.sqrt(half.length);
  return Float32Array.from(half.flatMap((value) => [value / deviation, -value / deviation]));
}
