import type { Region } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';

import { readArrays, writeArrays, wrongShape } from './arrays.js';

const MOST_PIXELS = 2 ** 28;

/**
 * Weights under which training visits every place in the frame about equally, however well it
 * matched: the most crops over any pixel, divided by the mean number over each crop.
 */
export function computeCropWeights(crops: readonly Region[]): Float64Array {
  const height = crops.reduce((most, crop) => Math.max(most, crop.top + crop.height), 0);
  const width = crops.reduce((most, crop) => Math.max(most, crop.left + crop.width), 0);
  if ((height + 2) * (width + 2) > MOST_PIXELS) {
    throw new LimpidError(
      `the crops span ${width} × ${height} pixels, over the limit of 268 megapixels. Check their coordinates.`,
    );
  }

  // One running sum turns the crops' corners into counts, and a second gives any area's total.
  const stride = width + 2;
  const grid = new Float64Array((height + 2) * stride);
  for (const crop of crops) {
    const [a, b, c, d] = cornersOf(crop, stride).map((at) => at + stride + 1);
    grid[a]++;
    grid[b]--;
    grid[c]--;
    grid[d]++;
  }
  accumulate(grid, stride);
  const most = grid.reduce((largest, count) => Math.max(largest, count), 0);
  accumulate(grid, stride);

  return Float64Array.from(crops, (crop) => {
    const [a, b, c, d] = cornersOf(crop, stride);
    return most / ((grid[a] - grid[b] - grid[c] + grid[d]) / (crop.height * crop.width));
  });
}

function cornersOf({ top, left, height, width }: Region, stride: number): number[] {
  const [upper, lower] = [top * stride + left, (top + height) * stride + left];
  return [upper, upper + width, lower, lower + width];
}

/** Makes each value the sum of all above and to the left of it. The first row stays zero. */
function accumulate(grid: Float64Array, stride: number): void {
  for (let start = stride; start < grid.length; start += stride) {
    for (let at = start, inRow = 0; at < start + stride; at++) {
      inRow += grid[at];
      grid[at] = inRow + grid[at - stride];
    }
  }
}

export async function readCropWeights(path: string): Promise<Float64Array> {
  const [array] = await readArrays(path, ['w']);
  if (!['float32', 'float64'].includes(array.dtype) || array.data.length !== array.shape[0]) {
    throw wrongShape(path, 'w', array, '[matches, 1] in float32 or float64');
  }
  const weights = new Float64Array(array.data as Float64Array);
  const bad = weights.findIndex((weight) => !(weight >= 0 && weight < Infinity));
  if (bad >= 0) {
    throw new LimpidError(
      `${path}: weight ${bad} is ${weights[bad]}. Make the file again with "limpid photorealism compute-weights".`,
    );
  }
  return weights;
}

export function writeCropWeights(path: string, data: Float64Array): Promise<void> {
  return writeArrays(path, { w: { dtype: 'float64', shape: [data.length, 1], data } });
}

/** Draws matches in proportion to their weights. */
export class MatchSampler {
  private readonly cumulative: Float64Array;

  constructor(weights: ArrayLike<number>) {
    let total = 0;
    const sums = Float64Array.from(weights, (weight) => (total += weight));
    if (!(total > 0)) {
      throw new LimpidError('no match has a weight above zero, so none can be drawn.');
    }
    this.cumulative = sums.map((sum) => sum / total);
  }

  /** The index of the match that a uniform number from 0 up to 1 selects. */
  pick(uniform: number): number {
    let [low, high] = [0, this.cumulative.length - 1];
    while (low < high) {
      const middle = (low + high) >>> 1;
      [low, high] = this.cumulative[middle] > uniform ? [low, middle] : [middle + 1, high];
    }
    return low;
  }
}
