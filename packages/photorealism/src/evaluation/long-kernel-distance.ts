import { matMul, tensor } from '@limpid/ops';

import { valuesOf } from '../matching/feature-choice.js';

const COLUMNS_AT_ONCE = 2 ** 14;

/**
 * KID's unbiased squared MMD, under the kernel `(x · y / length + 1)³`, for two equally many rows
 * of millions of values. Products are summed a stretch at a time in float64, so nothing large is
 * copied and the small difference of the sums survives.
 *
 * @param allPairs Where the rows are a random subset of so many pairs, the result estimates that of
 *   them all. Partners are alike, and are a larger share of a subset's comparisons than of the whole's.
 */
export async function longKernelDistance(
  first: readonly Float32Array[],
  second: readonly Float32Array[],
  allPairs = first.length,
): Promise<number> {
  const rows = [...first, ...second];
  const [{ length }] = rows;
  const products = new Float64Array(rows.length ** 2);

  for (let start = 0; start < length; start += COLUMNS_AT_ONCE) {
    const columns = Math.min(COLUMNS_AT_ONCE, length - start);
    const stretch = new Float32Array(rows.length * columns);
    rows.forEach((row, at) => stretch.set(row.subarray(start, start + columns), at * columns));
    const partial = await valuesOf(() => {
      const matrix = tensor(stretch, [rows.length, columns]);
      return matMul(matrix, matrix, { transposeB: true });
    });
    partial.forEach((product, at) => (products[at] += product));
  }

  const count = first.length;
  const others = count * (count - 1);
  const withinSet = { others: 1 / others, partners: 0 };
  const acrossSets = { others: (1 / allPairs - 1) / others, partners: -1 / (allPairs * count) };
  return products.reduce((sum, product, at) => {
    const [row, column] = [Math.floor(at / rows.length), at % rows.length];
    const weights = row < count === column < count ? withinSet : acrossSets;
    const weight = row % count === column % count ? weights.partners : weights.others;
    return sum + weight * (product / length + 1) ** 3;
  }, 0);
}
