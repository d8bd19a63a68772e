/** It works on plain arrays and imports no network, so a data loader's worker can use it. */
import type { PixelArray } from '@limpid/core/contracts';
import { mapFrames, toFloat } from '@limpid/core/pixels';

import { bounce } from '../../frame-window.js';

export interface DufDownsampleOptions {
  readonly scale?: number;
  /** Odd. */
  readonly kernelSize?: number;
}

const DEVIATION_PER_SCALE = 0.4;
/** SciPy, which makes upstream's kernel, cuts a Gaussian off at this many deviations. */
const REACH = 4;

/**
 * Shrinks an image or a clip as DUF's inputs were shrunk: a Gaussian blur, and then every `scale`th
 * pixel from the first. Each side becomes `ceil(side / scale)`, and the result is floats.
 */
export function dufDownsample(
  pixels: PixelArray,
  { scale = 4, kernelSize = 13 }: DufDownsampleOptions = {},
): PixelArray {
  if (!(Number.isInteger(scale) && scale > 0 && kernelSize % 2 === 1)) {
    throw new RangeError(
      `dufDownsample: expected a whole scale and an odd kernel size, not ${scale} and ${kernelSize}`,
    );
  }
  const kernel = gaussian(kernelSize, DEVIATION_PER_SCALE * scale);
  return mapFrames(pixels, (frame) =>
    shrinkAxis(shrinkAxis(toFloat(frame), 0, kernel, scale), 1, kernel, scale),
  );
}

/** What would fall outside the kernel is folded back into it, as SciPy does. */
function gaussian(size: number, deviation: number): Float64Array {
  const kernel = new Float64Array(size);
  const radius = Math.round(REACH * deviation);
  for (let offset = -radius; offset <= radius; offset++) {
    const phase = Math.abs(offset + size / 2) % (2 * size);
    const place = Math.floor(phase < size ? phase : 2 * size - phase);
    kernel[place] += Math.exp(-0.5 * (offset / deviation) ** 2);
  }
  const total = kernel.reduce((sum, weight) => sum + weight);
  return kernel.map((weight) => weight / total);
}

function shrinkAxis(
  { shape, data }: PixelArray,
  axis: 0 | 1,
  kernel: Float64Array,
  step: number,
): PixelArray {
  const side = shape[axis];
  const length = Math.ceil(side / step);
  const lines = axis === 0 ? 1 : shape[0];
  const run = data.length / (lines * side);
  const radius = (kernel.length - 1) / 2;
  const shrunk = new Float32Array(lines * length * run);

  for (let line = 0; line < lines; line++) {
    for (let position = 0; position < length; position++) {
      const to = (line * length + position) * run;
      for (let tap = 0; tap < kernel.length; tap++) {
        const from = (line * side + bounce(position * step + tap - radius, side)) * run;
        for (let i = 0; i < run; i++) {
          shrunk[to + i] += kernel[tap] * data[from + i];
        }
      }
    }
  }
  return { shape: shape.with(axis, length), data: shrunk };
}
