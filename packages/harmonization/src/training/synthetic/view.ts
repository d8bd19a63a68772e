import type { PixelArray } from '@limpid/core/contracts';
import type { Size } from '@limpid/fileio/image';
import type { Random } from '@limpid/ops/random';

/** A window on a photo, in fractions of its sides. A negative width mirrors it. */
export interface View {
  readonly top: number;
  readonly left: number;
  readonly height: number;
  readonly width: number;
}

/** Each side is at least `least` of the photo's. */
export function drawView(least: number, random: Random): View {
  const [height, width] = [random.uniform(least, 1), random.uniform(least, 1)];
  const [top, left] = [random.uniform(0, 1 - height), random.uniform(0, 1 - width)];
  return random.chance(0.5)
    ? { top, left, height, width }
    : { top, left: left + width, height, width: -width };
}

/** The RGB of a view, with white at 1. It is sampled and not averaged, which keeps the extremes. */
export function coloursIn({ shape, data }: PixelArray, view: View, size: Size): Float32Array {
  const [height, width] = shape;
  const columns = positions(view.left, view.width, size.width, width);
  const colours = new Float32Array(size.height * size.width * 3);
  let o = 0;

  for (const y of positions(view.top, view.height, size.height, height)) {
    const row = Math.min(Math.floor(y), height - 2);
    const down = y - row;
    for (const x of columns) {
      const column = Math.min(Math.floor(x), width - 2);
      const right = x - column;
      const first = (row * width + column) * 3;
      for (let i = first, j = first + width * 3; i < first + 3; i++, j++) {
        const upper = data[i] + right * (data[i + 3] - data[i]);
        const lower = data[j] + right * (data[j + 3] - data[j]);
        colours[o++] = (upper + down * (lower - upper)) / 255;
      }
    }
  }
  return colours;
}

/** The label that is nearest to each pixel of a view. */
export function labelsIn({ shape, data }: PixelArray, view: View, size: Size): Uint8Array {
  const [height, width] = shape;
  const columns = positions(view.left, view.width, size.width, width).map(Math.round);
  const labels = new Uint8Array(size.height * size.width);
  let o = 0;

  for (const y of positions(view.top, view.height, size.height, height)) {
    const start = Math.round(y) * width;
    for (const x of columns) {
      labels[o++] = data[start + x];
    }
  }
  return labels;
}

function positions(start: number, span: number, count: number, side: number): number[] {
  return Array.from({ length: count }, (_, index) => {
    const position = (start + (span * (index + 0.5)) / count) * side - 0.5;
    return Math.min(Math.max(position, 0), side - 1);
  });
}
