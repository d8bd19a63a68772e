/** The blurs of Real-ESRGAN (Wang et al., 2021), as plain arrays that loader threads can make. */
import type { PixelArray } from '@limpid/core/contracts';

/** How a kernel falls with `d`, the squared distance from its centre in standard deviations. */
const PROFILES = {
  gaussian: (d: number) => Math.exp(-d / 2),
  generalized: (d: number, beta: number) => Math.exp(-(d ** beta) / 2),
  plateau: (d: number, beta: number) => 1 / (1 + d ** beta),
};

export interface KernelSize {
  /** An odd number of pixels. */
  readonly side: number;
  /** The side after padding with zeros, where that is larger. */
  readonly padTo?: number;
}

export interface BlurKernelOptions extends KernelSize {
  readonly profile: keyof typeof PROFILES;
  readonly sigmaX: number;
  readonly sigmaY?: number;
  /** In radians, from the x axis towards the y axis. */
  readonly angle?: number;
  /** The larger it is, the flatter the top of a generalized or plateau kernel. */
  readonly beta?: number;
}

/** An elliptical blur, of shape [side, side, 1]. */
export function blurKernel(options: BlurKernelOptions): PixelArray {
  const { profile, sigmaX, sigmaY = sigmaX, angle = 0, beta = 1 } = options;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];

  return tabulateKernel(options, (x, y) => {
    const along = (x * cos + y * sin) / sigmaX;
    const across = (y * cos - x * sin) / sigmaY;
    return PROFILES[profile](along ** 2 + across ** 2, beta);
  });
}

/** An ideal low-pass filter, which makes edges ring. `cutoff` is in radians a pixel, up to π. */
export function sincKernel({ cutoff, ...size }: KernelSize & { cutoff: number }): PixelArray {
  return tabulateKernel(size, (x, y) => {
    const phase = cutoff * Math.hypot(x, y);
    return phase === 0 ? 1 / 2 : besselJ1(phase) / phase;
  });
}

export function identityKernel(padTo: number): PixelArray {
  return tabulateKernel({ side: 1, padTo }, () => 1);
}

/** Samples a function of the offset from the centre, and scales it to a sum of 1. */
function tabulateKernel(
  { side, padTo = side }: KernelSize,
  weightAt: (x: number, y: number) => number,
): PixelArray {
  const length = Math.max(side, padTo);
  if (side % 2 !== 1 || length % 2 !== 1) {
    throw new RangeError(`a kernel's side must be odd, not ${side % 2 === 1 ? length : side}`);
  }

  const weights = Array.from({ length: length ** 2 }, (_, i) => {
    const x = (i % length) - (length - 1) / 2;
    const y = Math.floor(i / length) - (length - 1) / 2;
    return Math.max(Math.abs(x), Math.abs(y)) < side / 2 ? weightAt(x, y) : 0;
  });
  const total = weights.reduce((sum, weight) => sum + weight);
  return { shape: [length, length, 1], data: Float32Array.from(weights, (each) => each / total) };
}

/** Bessel's integral. It is periodic, so the midpoint rule is exact once it follows the waves. */
function besselJ1(x: number): number {
  const points = Math.ceil(x) + 8;
  let total = 0;
  for (let i = 0; i < points; i++) {
    const angle = (Math.PI * (i + 0.5)) / points;
    total += Math.cos(angle - x * Math.sin(angle));
  }
  return total / points;
}
