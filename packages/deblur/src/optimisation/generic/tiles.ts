/** Tiles that are optimised one by one. Each finds its own blur, so they overlap and are faded together. */
import type { Region } from '@limpid/core/pixels';
import type { Size } from '@limpid/fileio/image';

const OVERLAP = 32;

export interface Tile extends Region {
  /** The share of this tile, over those before it, at a position in it. */
  readonly shareAt: (y: number, x: number) => number;
}

interface Span {
  readonly start: number;
  readonly length: number;
  /** The pixels that it shares with the span before. */
  readonly shared: number;
}

/** Equal tiles of at most `largest`, in reading order. One reaches beyond an image under `least`. */
export function planTiles(image: Size, largest: Size, least: number): Tile[] {
  const [rows, columns] = (['height', 'width'] as const).map((side) =>
    planSpans(image[side], Math.max(largest[side], least, 2 * OVERLAP), least),
  );
  return rows.flatMap((row) =>
    columns.map((column) => ({
      top: row.start,
      left: column.start,
      height: row.length,
      width: column.length,
      shareAt: (y, x) => fadeIn(y, row) * fadeIn(x, column),
    })),
  );
}

function planSpans(side: number, largest: number, least: number): Span[] {
  if (side <= largest) {
    return [{ start: 0, length: Math.max(side, least), shared: 0 }];
  }
  const count = Math.ceil((side - OVERLAP) / (largest - OVERLAP));
  const length = Math.max(least, Math.ceil((side - OVERLAP) / count) + OVERLAP);
  const startOf = (index: number): number => Math.round((index * (side - length)) / (count - 1));

  return Array.from({ length: count }, (_, index) => ({
    start: startOf(index),
    length,
    shared: index === 0 ? 0 : startOf(index - 1) + length - startOf(index),
  }));
}

function fadeIn(position: number, { shared }: Span): number {
  return position >= shared ? 1 : Math.sin((Math.PI * (position + 0.5)) / (2 * shared)) ** 2;
}
