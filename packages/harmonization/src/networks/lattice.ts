/** Where pixels lie in their picture. Nothing here needs tensors, so data loaders can use it. */

export interface Size {
  readonly height: number;
  readonly width: number;
}

export interface Box extends Size {
  readonly top: number;
  readonly left: number;
}

/** A pixel for each of these rows and columns. Both run from −1 to 1 over the whole picture. */
export interface Lattice {
  readonly rows: Float32Array;
  readonly columns: Float32Array;
}

export type Origin = readonly [row: number, column: number];

/** The decoder's levels by number: 0 is at full size, and each next one at half the last. */
export const LEVELS = [0, 1, 2] as const;

/** The pixels of a picture, or of a box in it. */
export function latticeOf(size: Size, box?: Box): Lattice {
  const { top, left, height, width } = box ?? { top: 0, left: 0, ...size };
  return {
    rows: coordinatesOf(size.height, top, height),
    columns: coordinatesOf(size.width, left, width),
  };
}

function coordinatesOf(length: number, start: number, count: number): Float32Array {
  // A picture of one row has no ends to measure from, and the row lies in its middle.
  return Float32Array.from({ length: count }, (_, offset) =>
    length === 1 ? 0 : 2 * Math.fround((start + offset) / (length - 1)) - 1,
  );
}

export function cutLattice({ rows, columns }: Lattice, box: Box): Lattice {
  return {
    rows: rows.subarray(box.top, box.top + box.height),
    columns: columns.subarray(box.left, box.left + box.width),
  };
}

export function sizeOfLattice({ rows, columns }: Lattice): Size {
  return { height: rows.length, width: columns.length };
}

export function sizeAtLevel({ height, width }: Size, level: number): Size {
  return { height: Math.max(height >> level, 1), width: Math.max(width >> level, 1) };
}

/** Where a square crop starts on each level. `fractions` place it: 0 at one edge, 1 at the other. */
export function cropOrigins(size: Size, side: number, fractions: Origin): Origin[] {
  return LEVELS.map((level) => {
    const { height, width } = sizeAtLevel(size, level);
    const start = (length: number, fraction: number): number =>
      Math.floor((length - (side >> level)) * fraction);
    return [start(height, fractions[0]), start(width, fractions[1])];
  });
}

/** The pixels of that crop on each level. */
export function cropLattices(size: Size, side: number, origins: readonly Origin[]): Lattice[] {
  return origins.map(([top, left], level) =>
    latticeOf(sizeAtLevel(size, level), { top, left, height: side >> level, width: side >> level }),
  );
}

/** Neighbouring rows, or columns, that lie in one cell. */
export interface Run {
  readonly cell: number;
  readonly start: number;
  readonly length: number;
}

/** Cuts an axis where it passes from one of `cells` equal cells to the next. */
export function runsOf(coordinates: Float32Array, cells: number): Run[] {
  const runs: { cell: number; start: number; length: number }[] = [];
  coordinates.forEach((coordinate, start) => {
    const cell = nearestCell(coordinate, cells);
    const last = runs.at(-1);
    if (last?.cell === cell) {
      last.length++;
    } else {
      runs.push({ cell, start, length: 1 });
    }
  });
  return runs;
}

/** As PyTorch's `grid_sample` finds it: in float32, with ties going to the even cell. */
function nearestCell(coordinate: number, cells: number): number {
  const position = Math.fround(Math.fround(coordinate + 1) * (cells / 2) - 0.5);
  const nearest = position % 1 === 0.5 ? 2 * Math.round(position / 2) : Math.round(position);
  return Math.min(Math.max(nearest, 0), cells - 1);
}
