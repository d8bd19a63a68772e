import { runsOf } from '../networks/lattice.js';

export interface Span {
  readonly start: number;
  readonly length: number;
}

/**
 * Cuts an axis into spans of at most `most` pixels. It cuts between cells where it can, and by the
 * first of `grids` that is fine enough, so that few MLPs are built twice.
 */
export function cutAxis(
  coordinates: Float32Array,
  grids: readonly number[],
  most: number,
  offset = 0,
): Span[] {
  if (grids.length === 0) {
    const count = Math.ceil(coordinates.length / most);
    const edge = (index: number): number => Math.floor((index * coordinates.length) / count);
    return Array.from({ length: count }, (_, index) => ({
      start: offset + edge(index),
      length: edge(index + 1) - edge(index),
    }));
  }

  const spans: Span[] = [];
  let open: { start: number; length: number } | undefined;
  for (const { start, length } of runsOf(coordinates, grids[0])) {
    if (length > most) {
      const cell = coordinates.subarray(start, start + length);
      spans.push(...cutAxis(cell, grids.slice(1), most, offset + start));
      open = undefined;
    } else if (open && open.length + length <= most) {
      open.length += length;
    } else {
      open = { start: offset + start, length };
      spans.push(open);
    }
  }
  return spans;
}
