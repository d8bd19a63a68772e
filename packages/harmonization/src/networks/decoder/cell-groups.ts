import { type Lattice, type Run, runsOf, type Size, sizeOfLattice } from '../lattice.js';

const NOWHERE = -1;

/**
 * Pixels sorted by the cell that they lie in, so that a cell's MLP is one matrix product. Every
 * picture has `count` groups of `size` slots, of which some may be empty. Each array holds the
 * pictures in turn, as positions for `takeRows`.
 */
export interface CellGroups {
  readonly count: number;
  readonly size: number;
  readonly cellOfGroup: Float32Array;
  readonly pixelOfSlot: Float32Array;
  readonly slotOfPixel: Float32Array;
}

/** `lattices` has the pixels of each picture, and all are of one size. */
export function groupByCell(lattices: readonly Lattice[], grid: Size): CellGroups {
  const { height, width } = sizeOfLattice(lattices[0]);
  const rowRuns = lattices.map(({ rows }) => runsOf(rows, grid.height));
  const columnRuns = lattices.map(({ columns }) => runsOf(columns, grid.width));
  const count = Math.max(...rowRuns.map((runs, item) => runs.length * columnRuns[item].length));
  const size = longest(rowRuns) * longest(columnRuns);

  const cellOfGroup = new Float32Array(lattices.length * count).fill(NOWHERE);
  const pixelOfSlot = new Float32Array(lattices.length * count * size).fill(NOWHERE);
  const slotOfPixel = new Float32Array(lattices.length * height * width);

  for (let item = 0; item < lattices.length; item++) {
    const [firstSlot, firstPixel] = [item * count * size, item * height * width];
    let group = 0;

    for (const rows of rowRuns[item]) {
      for (const columns of columnRuns[item]) {
        cellOfGroup[item * count + group] = rows.cell * grid.width + columns.cell;
        let slot = group++ * size;
        for (let row = rows.start; row < rows.start + rows.length; row++) {
          const start = row * width + columns.start;
          for (let pixel = start; pixel < start + columns.length; pixel++, slot++) {
            pixelOfSlot[firstSlot + slot] = pixel;
            slotOfPixel[firstPixel + pixel] = slot;
          }
        }
      }
    }
  }
  return { count, size, cellOfGroup, pixelOfSlot, slotOfPixel };
}

function longest(runs: readonly Run[][]): number {
  return runs.flat().reduce((most, { length }) => Math.max(most, length), 0);
}
