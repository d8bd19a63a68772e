import { LimpidError } from '@limpid/fileio/base';
import {
  axisMap,
  type Pair,
  resampleAxis,
  type Tap,
  type Tensor4D,
  tidy,
  toPair,
} from '@limpid/ops';

export interface GaussianBlurOptions {
  /** Odd. A pair is for the height and then the width. */
  kernelSize?: number | Pair;
  sigma?: number | Pair;
}

/** Blurs each channel. Beyond the edge it reads zeros, as MMagic does, so borders darken. */
export function gaussianBlur(images: Tensor4D, options: GaussianBlurOptions = {}): Tensor4D {
  const [sizes, sigmas] = [toPair(options.kernelSize ?? 71), toPair(options.sigma ?? 10)];
  const [rows, columns] = [0, 1].map((axis) => {
    const kernel = gaussianKernel(sizes[axis], sigmas[axis]);
    const length = images.shape[axis + 1];
    return axisMap(length, length, (centre) =>
      kernel
        .map(([offset, weight]): Tap => [centre + offset, weight])
        .filter(([position]) => position >= 0 && position < length),
    );
  });
  return tidy(() => resampleAxis(resampleAxis(images, 1, rows), 2, columns));
}

function gaussianKernel(size: number, sigma: number): Tap[] {
  if (size % 2 !== 1 || !(sigma > 0)) {
    throw new LimpidError(
      `a Gaussian blur needs an odd kernel size and a positive sigma, received ${size} and ${sigma}`,
    );
  }
  const offsets = Array.from({ length: size }, (_, index) => index - (size - 1) / 2);
  const heights = offsets.map((offset) => Math.exp(-0.5 * (offset / sigma) ** 2));
  const area = heights.reduce((a, b) => a + b);
  return offsets.map((offset, index) => [offset, heights[index] / area]);
}
