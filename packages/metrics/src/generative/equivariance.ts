/**
 * How nearly a generator's picture follows a shift or a turn of its input (Karras et al., 2021,
 * appendix E). Each function compares the picture that the moved input gave with the original
 * picture moved, wherever both are known, and gives the mean squared error.
 */
import type { PixelArray } from '@limpid/core/contracts';
import { LimpidError } from '@limpid/fileio/base';

/** The lobes of the Lanczos filter. */
const LOBES = 3;
/** The reach of a rotation's filter, which is one Lanczos window convolved with another. */
const REACH = 2 * LOBES;
/** The entries for each pixel in the table of that filter. */
const FINENESS = 4;
/** In pixels: where an ideal low-pass filter is cut off. */
const SINC_REACH = 64;

/** The weight of a pixel at an offset from the place that is read. */
type Filter = (x: number, y: number) => number;

/** `right` and `down` are in pixels. A whole shift is exact, and any other uses a Lanczos filter. */
export function translationError(
  original: PixelArray,
  moved: PixelArray,
  right: number,
  down: number,
): number {
  const reach = Number.isInteger(right) && Number.isInteger(down) ? 0 : LOBES;
  const lanczos = (x: number): number => sinc(x) * sinc(x / LOBES);
  // Every pixel is read at the same fraction, so few weights are ever needed.
  const weights = new Map<number, number>();
  const weightAt = (x: number): number => weights.get(x) ?? weights.set(x, lanczos(x)).get(x)!;

  return meanSquaredError(original, (x, y) => [
    read(original, x - right, y - down, reach, (dx, dy) => weightAt(dx) * weightAt(dy)),
    read(moved, x, y),
  ]);
}

/**
 * `angle` is in radians, anticlockwise on the screen. A turned square spectrum loses its corners, so
 * both pictures are filtered down to what the two orientations have in common.
 */
export function rotationError(original: PixelArray, turned: PixelArray, angle: number): number {
  const [height, width] = original.shape;
  const [centreX, centreY] = [(width - 1) / 2, (height - 1) / 2];
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const resampling = commonBandFilter(angle, FINENESS);
  const trimming = commonBandFilter(-angle, 1);

  return meanSquaredError(original, (x, y) => {
    const [u, v] = [x - centreX, y - centreY];
    return [
      read(original, centreX + cos * u - sin * v, centreY + sin * u + cos * v, REACH, resampling),
      read(turned, x, y, REACH, trimming),
    ];
  });
}

function meanSquaredError(
  { shape: [height, width] }: PixelArray,
  pairAt: (x: number, y: number) => (number[] | undefined)[],
): number {
  let [total, count] = [0, 0];
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const [a, b] = pairAt(x, y);
      if (a && b) {
        total += a.reduce((sum, value, channel) => sum + (value - b[channel]) ** 2, 0);
        count += a.length;
      }
    }
  }
  if (count === 0) {
    throw new LimpidError(
      `equivariance cannot be scored: after the move, no pixel of ${width}×${height} is far enough inside both pictures`,
    );
  }
  return total / count;
}

/** The channels at a place, from the pixels nearer than `reach`, if the image has them all. */
function read(
  { shape: [height, width, channels], data }: PixelArray,
  x: number,
  y: number,
  reach = 0,
  filter: Filter = () => 1,
): number[] | undefined {
  const span = (at: number): number[] =>
    reach === 0 ? [at, at] : [Math.floor(at) - reach + 1, Math.ceil(at) + reach - 1];
  const [[left, right], [top, bottom]] = [span(x), span(y)];
  if (left < 0 || top < 0 || right >= width || bottom >= height) {
    return undefined;
  }

  const sums = new Array<number>(channels).fill(0);
  let area = 0;
  for (let row = top; row <= bottom; row++) {
    for (let column = left; column <= right; column++) {
      const weight = filter(x - column, y - row);
      area += weight;
      for (let channel = 0; channel < channels; channel++) {
        sums[channel] += weight * data[(row * width + column) * channels + channel];
      }
    }
  }
  return sums.map((sum) => sum / area);
}

/** An upright and a turned low-pass filter, convolved, and windowed by their two windows convolved. */
function commonBandFilter(angle: number, fineness: number): Filter {
  const window = (x: number): number => (Math.abs(x) < LOBES ? sinc(x / LOBES) : 0);
  const band = convolveWithTurned(sinc, SINC_REACH, angle, fineness);
  const taper = convolveWithTurned(window, LOBES, angle, fineness);
  const table = band.map((row, y) => row.map((value, x) => value * taper[y][x]));

  const last = table.length - 1;
  return (x, y) => {
    const [column, row] = [(x + REACH) * fineness, (y + REACH) * fineness];
    const [left, top] = [
      Math.min(Math.floor(column), last - 1),
      Math.min(Math.floor(row), last - 1),
    ];
    const along = (line: number[]): number =>
      line[left] + (line[left + 1] - line[left]) * (column - left);
    return along(table[top]) + (along(table[top + 1]) - along(table[top])) * (row - top);
  };
}

/** A table out to {@link REACH} of `profile(x) profile(y)` convolved with itself turned. */
function convolveWithTurned(
  profile: (x: number) => number,
  extent: number,
  angle: number,
  fineness: number,
): number[][] {
  const grid = (reach: number): number[] =>
    Array.from({ length: 2 * reach * fineness + 1 }, (_, i) => i / fineness - reach);
  const [sources, targets] = [grid(extent), grid(REACH)];
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];

  const taps = targets.map((target) => sources.map((source) => profile(target - source)));
  const blur = (line: number[]): number[] =>
    taps.map((weights) => weights.reduce((sum, weight, i) => sum + weight * line[i], 0));

  const across = sources.map((y) =>
    blur(sources.map((x) => profile(cos * x + sin * y) * profile(cos * y - sin * x))),
  );
  const columns = targets.map((_, x) => blur(across.map((row) => row[x])));
  return targets.map((_, y) => columns.map((column) => column[y]));
}

function sinc(x: number): number {
  return x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);
}
