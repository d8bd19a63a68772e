/** Blurs 8-bit pixels without a tensor, so that a loader's threads can do it. */
import type { PixelArray } from '@limpid/core/contracts';

import { KERNEL_RADIUS, KERNEL_SIDE } from '../../blur-kernel.js';

const TAPS_AT_ONCE = 4;
const ENCODING_STEPS = 4096;

/** How stored values relate to the light that a sensor adds up. */
export class ToneCurve {
  private readonly toLight: Float32Array;
  /** By the root of the light, which spreads the steps evenly to the eye. */
  private readonly toStored: Uint8Array;

  constructor(gamma: number) {
    this.toLight = Float32Array.from({ length: 256 }, (_, value) => (value / 255) ** gamma);
    this.toStored = Uint8Array.from({ length: ENCODING_STEPS + 1 }, (_, step) =>
      Math.round(255 * (step / ENCODING_STEPS) ** (2 / gamma)),
    );
  }

  decode(stored: PixelArray['data']): Float32Array {
    const light = new Float32Array(stored.length);
    for (let i = 0; i < light.length; i++) {
      light[i] = this.toLight[stored[i]];
    }
    return light;
  }

  encode(light: Float32Array): Uint8Array {
    const stored = new Uint8Array(light.length);
    for (let i = 0; i < light.length; i++) {
      stored[i] = this.toStored[(Math.sqrt(light[i]) * ENCODING_STEPS + 0.5) | 0];
    }
    return stored;
  }
}

/** Convolves a square that has the kernel's radius to spare on each side, and gives its inner `size`. */
export function convolve(light: Float32Array, size: number, kernel: Float32Array): Float32Array {
  const side = size + 2 * KERNEL_RADIUS;
  const channels = light.length / side ** 2;
  const [stride, rowLength] = [side * channels, size * channels];
  const { offsets, weights } = tapsOf(kernel, stride, channels);
  const blurred = new Float32Array(size * rowLength);

  for (let tap = 0; tap < weights.length; tap += TAPS_AT_ONCE) {
    const [a, b, c, d] = offsets.slice(tap, tap + TAPS_AT_ONCE);
    const [wa, wb, wc, wd] = weights.slice(tap, tap + TAPS_AT_ONCE);
    for (let row = 0; row < size; row++) {
      const end = (row + 1) * rowLength;
      for (let o = row * rowLength, i = row * stride; o < end; o++, i++) {
        blurred[o] += wa * light[i + a] + wb * light[i + b] + wc * light[i + c] + wd * light[i + d];
      }
    }
  }
  return blurred;
}

/** A motion kernel is nearly all zeros. The lists are filled up to a whole number of passes. */
function tapsOf(
  kernel: Float32Array,
  stride: number,
  channels: number,
): { offsets: Int32Array; weights: number[] } {
  const offsets: number[] = [];
  const weights: number[] = [];
  kernel.forEach((weight, index) => {
    if (weight > 0) {
      const flipped = kernel.length - 1 - index;
      offsets.push(Math.floor(flipped / KERNEL_SIDE) * stride + (flipped % KERNEL_SIDE) * channels);
      weights.push(weight);
    }
  });
  while (weights.length % TAPS_AT_ONCE !== 0) {
    offsets.push(0);
    weights.push(0);
  }
  return { offsets: Int32Array.from(offsets), weights };
}
