import { matMul, tensor } from '@limpid/ops';

import { countOf, type CropFeatures, type Neighbours } from '../data/match-arrays.js';
import { advance, type WorkOptions } from '../data/progress.js';
import { valuesOf } from './feature-choice.js';

/** A block of a million products stays in the cache until it has been searched. */
const BLOCK = 1024;

/** Compares every pair of unit-length rows. Of equally near rows, the earlier comes first. */
export async function exactNeighbours(
  source: CropFeatures,
  target: CropFeatures,
  k: number,
  options: WorkOptions = {},
): Promise<Neighbours> {
  const [sources, targets] = [countOf(source), countOf(target)];
  const nearest = new NearestLists(sources, k);

  for (let row = 0; row < sources; row += BLOCK) {
    await advance(options, row, sources);
    const rows = Math.min(BLOCK, sources - row);
    for (let column = 0; column < targets; column += BLOCK) {
      const columns = Math.min(BLOCK, targets - column);
      const cosines = await valuesOf(() => {
        const a = tensor(rowsOf(source, row, rows), [rows, source.width]);
        const b = tensor(rowsOf(target, column, columns), [columns, target.width]);
        return matMul(a, b, { transposeB: true });
      });
      for (let at = 0; at < rows; at++) {
        nearest.offerAll(row + at, column, cosines.subarray(at * columns, (at + 1) * columns));
      }
    }
  }
  return nearest.finish();
}

function rowsOf({ values, width }: CropFeatures, first: number, count: number): Float32Array {
  return values.subarray(first * width, (first + count) * width);
}

export function pickRows(features: CropFeatures, rows: ArrayLike<number>): CropFeatures {
  const { width } = features;
  const values = new Float32Array(rows.length * width);
  for (let at = 0; at < rows.length; at++) {
    values.set(rowsOf(features, rows[at], 1), at * width);
  }
  return { width, values };
}

/** For each row, the `k` highest cosines that it has been offered, in order. */
export class NearestLists {
  private readonly k: number;
  private readonly indices: Int32Array;
  private readonly cosines: Float32Array;

  constructor(rows: number, k: number) {
    this.k = k;
    this.indices = new Int32Array(rows * k).fill(-1);
    this.cosines = new Float32Array(rows * k).fill(-Infinity);
  }

  offer(row: number, index: number, cosine: number): void {
    const { k, indices, cosines } = this;
    let at = (row + 1) * k - 1;
    if (cosine <= cosines[at]) {
      return;
    }
    for (; at > row * k && cosines[at - 1] < cosine; at--) {
      cosines[at] = cosines[at - 1];
      indices[at] = indices[at - 1];
    }
    cosines[at] = cosine;
    indices[at] = index;
  }

  offerAll(row: number, firstIndex: number, offered: Float32Array): void {
    const last = (row + 1) * this.k - 1;
    let bar = this.cosines[last];
    for (let at = 0; at < offered.length; at++) {
      if (offered[at] > bar) {
        this.offer(row, firstIndex + at, offered[at]);
        bar = this.cosines[last];
      }
    }
  }

  finish(): Neighbours {
    const distances = this.cosines.map((cosine) => Math.max(0, 2 - 2 * cosine));
    return { k: this.k, indices: this.indices, distances };
  }
}
