import type { Size } from '@limpid/fileio/image';
import type { Random } from '@limpid/ops/random';

/** How far a patch may lie from its place on the grid. */
const JITTER = 16;

/** The top-left corner of a patch. */
export interface Corner {
  readonly top: number;
  readonly left: number;
}

/** A grid that starts at a random offset, with each place nudged. Those that overrun are dropped. */
export function drawCorners(
  { width, height }: Size,
  { size, stride }: { size: number; stride: number },
  random: Random,
): Corner[] {
  const [rows, columns] = [height, width].map((side) => {
    const start = random.integer(0, side >= 2400 ? 128 : side >= 1200 ? 64 : 32);
    const length = Math.max(0, Math.ceil((side - start) / stride));
    return Array.from({ length }, (_, step) => start + step * stride);
  });
  const nudge = (place: number): number => Math.max(0, place + random.integer(-JITTER, JITTER));

  // At a short stride, two places can be nudged onto one another.
  const corners = new Map<number, Corner>();
  for (const row of rows) {
    for (const column of columns) {
      const [top, left] = [nudge(row), nudge(column)];
      if (top + size <= height && left + size <= width) {
        corners.set(top * width + left, { top, left });
      }
    }
  }
  return [...corners.values()];
}
