/** A window on a frame is a list of its rows and a list of its columns. */
import type { PixelArray } from '@limpid/core/contracts';
import { allocateLike } from '@limpid/core/pixels';

/** The length of a mosaic's pieces. */
const PIECE = 64;

/**
 * `count` positions that stand for a whole axis, as short runs at even intervals. A thumbnail would
 * make all detail finer, and these keep it at its own scale.
 */
export function mosaic(length: number, count: number): Int32Array {
  const pieces = Math.ceil(count / PIECE);
  const skipped = (length - count) / pieces;
  return Int32Array.from(
    { length: count },
    (_, at) => at + Math.floor((Math.floor(at / PIECE) + 0.5) * skipped),
  );
}

/** A window of the frame's own size must be the whole frame, which is then not copied. */
export function gather(pixels: PixelArray, rows: Int32Array, columns: Int32Array): PixelArray {
  const [height, width, channels] = pixels.shape;
  if (rows.length === height && columns.length === width) {
    return pixels;
  }

  const data = allocateLike(pixels.data, rows.length * columns.length * channels);
  let to = 0;
  for (const row of rows) {
    for (const column of columns) {
      const from = (row * width + column) * channels;
      for (let channel = 0; channel < channels; channel++) {
        data[to++] = pixels.data[from + channel];
      }
    }
  }
  return { shape: [rows.length, columns.length, channels], data };
}
