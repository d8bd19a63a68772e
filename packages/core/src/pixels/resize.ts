import type { Size } from '@limpid/fileio/image';

import type { PixelArray } from '../contracts/index.js';
import { applyTaps, cubic, type Taps } from './taps.js';

export const RESIZE_FILTERS = ['nearest', 'bilinear', 'bicubic', 'lanczos', 'area'] as const;
export type ResizeFilter = (typeof RESIZE_FILTERS)[number];

export interface ResizeOptions {
  readonly filter?: ResizeFilter;
  /**
   * Whose filters to use. Pillow widens them when it shrinks, so that fine patterns blur. OpenCV does
   * not, so only its `area` avoids aliasing. Pillow calls that filter `box`.
   */
  readonly like?: 'opencv' | 'pillow';
}

type Tap = [source: number, weight: number];
/** The inputs that make output `index`, where an output is `step` inputs wide. */
type Rule = (index: number, step: number) => Tap[];

const triangle = (x: number): number => Math.max(0, 1 - Math.abs(x));
const sinc = (x: number): number => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));

const OPENCV: Record<ResizeFilter, Rule> = {
  nearest: (index, step) => [[Math.floor(index * step), 1]],
  bilinear: kernel(1, triangle, false),
  bicubic: kernel(2, (x) => cubic(x, -0.75), false),
  lanczos: kernel(4, (x) => sinc(x) * sinc(x / 4), false),
  area: (index, step) => {
    const [start, end] = [index * step, (index + 1) * step];
    return between(Math.floor(start), Math.ceil(end)).map((source) => [
      source,
      Math.min(end, source + 1) - Math.max(start, source),
    ]);
  },
};

const PILLOW: Record<ResizeFilter, Rule> = {
  nearest: (index, step) => [[Math.floor((index + 0.5) * step), 1]],
  bilinear: kernel(1, triangle, true),
  bicubic: kernel(2, cubic, true),
  lanczos: kernel(3, (x) => sinc(x) * sinc(x / 3), true),
  area: kernel(0.5, () => 1, true),
};

/** OpenCV's `area` on both axes, once either grows. */
const areaOfTwo: Rule = (index, step) => {
  const source = Math.floor(index * step);
  const share = Math.max(0, index + 1 - (source + 1) / step) % 1;
  return [
    [source, 1 - share],
    [source + 1, share],
  ];
};

/**
 * Resizes an image to an exact size, as OpenCV or Pillow does. Where an output lies exactly between two
 * inputs, Pillow's `nearest` and `box` may round to the other one.
 */
export function resize(
  pixels: PixelArray,
  size: Size,
  { filter = 'bilinear', like = 'opencv' }: ResizeOptions = {},
): PixelArray {
  const [height, width] = pixels.shape;
  if (size.height === height && size.width === width) {
    return pixels;
  }

  const grows = size.height > height || size.width > width;
  const ofOpenCv = filter === 'area' && grows ? areaOfTwo : OPENCV[filter];
  const rule = like === 'opencv' ? ofOpenCv : PILLOW[filter];

  // OpenCV repeats the edge. Pillow leaves out what lies beyond it.
  const tapsFor = (side: number, length: number): Taps =>
    packed(
      between(0, length).map((index) => {
        const taps = rule(index, side / length);
        return like === 'opencv'
          ? taps.map(([source, weight]): Tap => [Math.min(Math.max(source, 0), side - 1), weight])
          : taps.filter(([source]) => source >= 0 && source < side);
      }),
    );
  return applyTaps(pixels, tapsFor(height, size.height), tapsFor(width, size.width));
}

function kernel(radius: number, weightAt: (x: number) => number, widens: boolean): Rule {
  return (index, step) => {
    const stretch = widens ? Math.max(1, step) : 1;
    const centre = (index + 0.5) * step;
    const [first, end] = [-radius, radius].map((x) => Math.floor(centre + x * stretch + 0.5));
    return between(first, end).map((at) => [at, weightAt((at + 0.5 - centre) / stretch)]);
  };
}

function between(first: number, end: number): number[] {
  return Array.from({ length: end - first }, (_, offset) => first + offset);
}

/** Makes each output's weights add up to 1. */
function packed(outputs: readonly Tap[][]): Taps {
  const count = outputs.reduce((most, { length }) => Math.max(most, length), 0);
  const sources = new Int32Array(outputs.length * count);
  const weights = new Float64Array(outputs.length * count);

  for (const [index, taps] of outputs.entries()) {
    const total = taps.reduce((sum, [, weight]) => sum + weight, 0);
    for (const [at, [source, weight]] of taps.entries()) {
      sources[index * count + at] = source;
      weights[index * count + at] = weight / total;
    }
  }
  return { length: outputs.length, count, sources, weights };
}
