const UINT32_RANGE = 2 ** 32;
const GOLDEN_RATIO = 0x9e3779b9;

/**
 * A seeded generator (sfc32) that gives the same numbers on every machine. Saved runs resume from
 * their seed alone, so the sequence for a given key must never change.
 *
 * @example
 * const random = new Random(seed, 'crop', sampleIndex);
 * const left = random.integer(0, width - size);
 */
export class Random {
  private readonly state = new Uint32Array(4);

  /** Keys that differ in any part give unrelated sequences. */
  constructor(...key: (number | string)[]) {
    const text = key.join('\0');
    for (let lane = 0; lane < this.state.length; lane++) {
      let hash = Math.imul(lane + 1, GOLDEN_RATIO);
      for (let i = 0; i < text.length; i++) {
        hash = mix(hash ^ text.charCodeAt(i));
      }
      this.state[lane] = hash;
    }
  }

  /** From `low` up to, but not including, `high`. */
  uniform(low = 0, high = 1): number {
    return low + (high - low) * (this.next() / UINT32_RANGE);
  }

  /** From `low` to `high`, both included. */
  integer(low: number, high: number): number {
    return Math.floor(this.uniform(low, high + 1));
  }

  normal(mean = 0, deviation = 1): number {
    const radius = Math.sqrt(-2 * Math.log(1 - this.uniform()));
    return mean + deviation * radius * Math.cos(2 * Math.PI * this.uniform());
  }

  /** True with the given probability. */
  chance(probability: number): boolean {
    return this.uniform() < probability;
  }

  choice<T>(items: readonly T[]): T {
    return items[this.integer(0, items.length - 1)];
  }

  /** The numbers below `length` in a random order. */
  permutation(length: number): Uint32Array {
    const order = new Uint32Array(length);
    for (let i = 0; i < length; i++) {
      const other = this.integer(0, i);
      order[i] = order[other];
      order[other] = i;
    }
    return order;
  }

  private next(): number {
    const { state } = this;
    const result = (state[0] + state[1] + state[3]++) >>> 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + result;
    return result;
  }
}

/** MurmurHash3's finaliser: each input bit flips about half of the output bits. */
function mix(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}
