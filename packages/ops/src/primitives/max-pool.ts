/**
 * Max pooling, as a linear map that a guide image chooses: each cell passes on the value at the place
 * where the guide is largest. The gradient is that map's transpose, whose gradient is the map again.
 */
import * as tf from '@tensorflow/tfjs-core';

import { pullback } from '../autograd/tape.js';
import type { Tensor, Tensor4D } from '../tensor.js';
import { apply, type Primitive } from './primitive.js';

/** Output `i` reads the pixels from `starts[i]` up to `ends[i]`, along an axis of `length`. */
export interface PoolAxis {
  readonly length: number;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

export interface PoolGeometry {
  batch: number;
  rows: PoolAxis;
  columns: PoolAxis;
  channels: number;
}

/** Takes the guide and then the values, as its transpose does. */
const TAKE_LARGEST: Primitive<PoolGeometry> = {
  name: 'takeLargest',
  shape: (_, { batch, rows, columns, channels }) => [
    batch,
    rows.starts.length,
    columns.starts.length,
    channels,
  ],
  portable: ([guide, x], geometry, shape) =>
    tf.reshape(tf.gatherND(tf.reshape(x, [-1]), winners(guide, geometry)), shape),
  gradient: ([guide], _, geometry) => [
    undefined,
    pullback([guide], (g, guide) => apply(ADD_TO_LARGEST, [guide, g], geometry)),
  ],
};

const ADD_TO_LARGEST: Primitive<PoolGeometry> = {
  name: 'addToLargest',
  shape: ([guide]) => guide.shape,
  portable: ([guide, x], geometry, shape) =>
    tf.reshape(tf.scatterND(winners(guide, geometry), tf.reshape(x, [-1]), [guide.size]), shape),
  gradient: ([guide], _, geometry) => [
    undefined,
    pullback([guide], (g, guide) => apply(TAKE_LARGEST, [guide, g], geometry)),
  ],
};

/** The largest value of each cell. The first of equals wins, and a NaN beats everything. */
export function largestOfCells(x: Tensor4D, rows: PoolAxis, columns: PoolAxis): Tensor4D {
  const [batch, , , channels] = x.shape;
  return apply(TAKE_LARGEST, [x, x], { batch, rows, columns, channels }) as Tensor4D;
}

interface Candidates {
  values: Tensor;
  /** Flat indices into the guide. */
  places: Tensor;
}

/** [outputs, 1]. Columns go first, so that a tie is won by the earlier row before the column. */
function winners(guide: Tensor, { rows, columns }: PoolGeometry): Tensor {
  const places = tf.reshape(tf.range(0, guide.size, 1, 'int32'), guide.shape);
  const best = bestAlong(bestAlong({ values: guide, places }, 2, columns), 1, rows);
  return tf.reshape(best.places, [-1, 1]);
}

function bestAlong(all: Candidates, axis: number, { starts, ends }: PoolAxis): Candidates {
  // A short cell repeats its last pixel, which cannot win twice.
  const candidates = (offset: number): Candidates => {
    const pixels = starts.map((start, cell) => Math.min(start + offset, ends[cell] - 1));
    const read = (x: Tensor): Tensor => tf.gather(x, tf.tensor1d(pixels, 'int32'), axis);
    return { values: read(all.values), places: read(all.places) };
  };
  const longest = starts.reduce((most, start, cell) => Math.max(most, ends[cell] - start), 0);

  let best = candidates(0);
  for (let offset = 1; offset < longest; offset++) {
    const earlier = best;
    best = tf.tidy(() => {
      const { values, places } = candidates(offset);
      const wins = tf.logicalOr(tf.greater(values, earlier.values), tf.isNaN(values));
      return {
        values: tf.where(wins, values, earlier.values),
        places: tf.where(wins, places, earlier.places),
      };
    });
    tf.dispose([earlier.values, earlier.places]);
  }
  return best;
}
