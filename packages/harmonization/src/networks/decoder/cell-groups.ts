import { type Lattice, runsOf, type Size, sizeOfLattice } from '../lattice.js';

/** The pixels of a batch, grouped by the cell that they lie in. A cell with none has no group. */
export interface CellGroups {
  /** Cells are numbered through the whole batch. These are positions for `takeRows`. */
  readonly cellOfGroup: Float32Array;
  readonly groupOfPixel: Int32Array;
}

/** `lattices` has the pixels of each picture, and all are of one size. */
export function groupByCell(lattices: readonly Lattice[], grid: Size): CellGroups {
  const { height, width } = sizeOfLattice(lattices[0]);
  const groupOfPixel = new Int32Array(lattices.length * height * width);
  const cells: number[] = [];

  for (const [item, lattice] of lattices.entries()) {
    const columnRuns = runsOf(lattice.columns, grid.width);
    for (const rows of runsOf(lattice.rows, grid.height)) {
      const first = (item * height + rows.start) * width;
      for (const { cell, start, length } of columnRuns) {
        groupOfPixel.fill(cells.length, first + start, first + start + length);
        cells.push((item * grid.height + rows.cell) * grid.width + cell);
      }
      for (let row = 1; row < rows.length; row++) {
        groupOfPixel.copyWithin(first + row * width, first, first + width);
      }
    }
  }
  return { cellOfGroup: Float32Array.from(cells), groupOfPixel };
}
