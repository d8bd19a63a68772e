import type { Size } from '@limpid/fileio/image';
import { tensor, type Tensor4D } from '@limpid/ops';

import { CODE_CELL } from '../networks/kernel-space.js';

export interface CodeGrid {
  readonly rows: number;
  readonly columns: number;
  /** The numbers of each cell, row by row. */
  readonly values: Float32Array;
  /** The share of each axis that the picture took. The rest of the grid describes padding. */
  readonly cover?: readonly [down: number, across: number];
}

/** A blur, as a grid of codes in one kernel space. It stretches over a picture of any size. */
export class Blur {
  private readonly grid: CodeGrid;
  private readonly space: object;

  constructor(grid: CodeGrid, space: object) {
    this.grid = grid;
    this.space = space;
  }

  belongsTo(space: object): boolean {
    return this.space === space;
  }

  /** The code for a window of a picture. Each of its cells takes the one under its centre. */
  codeFor(window: Size & { top: number; left: number }, picture: Size): Tensor4D {
    const { rows, columns, values, cover = [1, 1] } = this.grid;
    const size = values.length / (rows * columns);
    const down = cellsUnder(window.top, window.height, picture.height / cover[0], rows);
    const across = cellsUnder(window.left, window.width, picture.width / cover[1], columns);

    const code = new Float32Array(down.length * across.length * size);
    down
      .flatMap((row) => across.map((column) => (row * columns + column) * size))
      .forEach((from, cell) => code.set(values.subarray(from, from + size), cell * size));
    return tensor(code, [1, down.length, across.length, size]);
  }
}

export function cellsIn(pixels: number): number {
  return Math.ceil(pixels / CODE_CELL);
}

function cellsUnder(start: number, length: number, gridLength: number, cells: number): number[] {
  const count = cellsIn(length);
  return Array.from({ length: count }, (_, index) => {
    const centre = start + ((index + 0.5) * length) / count;
    return Math.min(cells - 1, Math.floor((centre / gridLength) * cells));
  });
}
