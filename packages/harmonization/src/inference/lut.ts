import { writeFileAtomic } from '@limpid/fileio/base';

const CUBE_DIGITS = 6;

/** A 3D table of colours, read trilinearly. */
export class Lut {
  /** The entries along each axis. */
  readonly size: number;
  /** As `[output channel, red, green, blue]`. Colours run from 0 to 1. */
  readonly values: Float32Array;

  constructor(size: number, values: Float32Array) {
    this.size = size;
    this.values = values;
  }

  /** The text of a `.cube` file, which video and photo editors read. */
  toCube(): string {
    const { size, values } = this;
    const entries = size ** 3;
    const lines = Array.from({ length: entries }, (_, line) => {
      // In the file, red changes fastest.
      const [red, green, blue] = [1, size, size ** 2].map((step) => Math.floor(line / step) % size);
      const entry = (red * size + green) * size + blue;
      return [0, 1, 2].map((channel) => values[channel * entries + entry].toFixed(CUBE_DIGITS));
    });
    return [`LUT_3D_SIZE ${size}`, ...lines.map((line) => line.join(' ')), ''].join('\n');
  }

  /** Writes or replaces a `.cube` file, whole or not at all. */
  async save(path: string): Promise<void> {
    await writeFileAtomic(path, this.toCube());
  }
}

/** The sum of LUTs of one size, each times its share. */
export function mixLuts(luts: readonly Lut[], shares: readonly number[]): Lut {
  const values = luts[0].values.map((_, index) =>
    luts.reduce((sum, lut, each) => sum + lut.values[index] * shares[each], 0),
  );
  return new Lut(luts[0].size, values);
}

/**
 * Looks up the network's values in place. It gives what `applyLut` does, and with no gradient to
 * keep it needs one pass where that takes twenty.
 */
export function lookUp({ size, values }: Lut, colours: Float32Array): Float32Array {
  const scale = (size - 1) / 2;
  const plane = size ** 2;
  const entries = size ** 3;

  for (let at = 0; at < colours.length; at += 3) {
    const red = (colours[at] + 1) * scale;
    const green = (colours[at + 1] + 1) * scale;
    const blue = (colours[at + 2] + 1) * scale;
    const r = Math.min(red | 0, size - 2);
    const g = Math.min(green | 0, size - 2);
    const b = Math.min(blue | 0, size - 2);

    for (let channel = 0; channel < 3; channel++) {
      const near = channel * entries + r * plane + g * size + b;
      const far = near + plane;
      const nearLow = mix(values[near], values[near + 1], blue - b);
      const nearHigh = mix(values[near + size], values[near + size + 1], blue - b);
      const farLow = mix(values[far], values[far + 1], blue - b);
      const farHigh = mix(values[far + size], values[far + size + 1], blue - b);
      const value = mix(
        mix(nearLow, nearHigh, green - g),
        mix(farLow, farHigh, green - g),
        red - r,
      );
      colours[at + channel] = 2 * value - 1;
    }
  }
  return colours;
}

function mix(from: number, to: number, share: number): number {
  return from + (to - from) * share;
}
