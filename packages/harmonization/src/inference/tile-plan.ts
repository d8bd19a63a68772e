import { type Box, cropOrigins, type Origin, type Size } from '../networks/lattice.js';

/** The quarter level needs whole pixels. */
const SIDE_MULTIPLE = 4;

export interface Tile {
  /** Where its pixels start. */
  readonly origin: Origin;
  /**
   * Where its coordinates start on each level. Upstream's rounding can put these a pixel before
   * `origin`. It also reads the picture there, which shifts the tile, and that is not copied.
   */
  readonly crops: readonly Origin[];
  /** The part of the picture that no later tile covers. */
  readonly owned: Box;
}

export interface TilePlan {
  readonly side: number;
  /** The picture's size, or more where it is smaller than a tile. */
  readonly padded: Size;
  readonly tiles: readonly Tile[];
}

export function tileSide({ height, width }: Size, splits: number): number {
  const side = Math.max(Math.floor(Math.min(height, width) / splits), 1);
  return Math.ceil(side / SIDE_MULTIPLE) * SIDE_MULTIPLE;
}

/** The original's square tiles, with `splits` of them along the shorter side. */
export function planTiles(size: Size, splits: number): TilePlan {
  const side = tileSide(size, splits);
  const padded = { height: Math.max(size.height, side), width: Math.max(size.width, side) };
  const columns = spansOf(size.width, side);

  const tiles = spansOf(size.height, side).flatMap((row) =>
    columns.map((column): Tile => ({
      origin: [row.start, column.start],
      crops: cropOrigins(padded, side, [row.fraction, column.fraction]),
      owned: { top: row.start, left: column.start, height: row.owned, width: column.owned },
    })),
  );
  return { side, padded, tiles };
}

/** The last tile moves back, to end at the border. */
function spansOf(
  length: number,
  side: number,
): { start: number; fraction: number; owned: number }[] {
  const last = Math.max(length - side, 0);
  const starts = Array.from({ length: Math.ceil(length / side) }, (_, index) =>
    Math.min(index * side, last),
  );
  return starts.map((start, index) => ({
    start,
    fraction: last === 0 ? 0 : start / last,
    owned: (starts[index + 1] ?? length) - start,
  }));
}
