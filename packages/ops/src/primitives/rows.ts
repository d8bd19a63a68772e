/**
 * Reading and adding rows at positions that are themselves computed, as warping needs. Positions are
 * whole numbers held as float32. One outside the rows reads zeros and adds nothing.
 */
import * as tf from '@tensorflow/tfjs-core';

import { pullback } from '../autograd/tape.js';
import { formatShape } from '../shape.js';
import type { Tensor, Tensor2D, Tensor3D } from '../tensor.js';
import { apply, type Primitive } from './primitive.js';

/** The largest count whose positions float32 holds exactly. */
const MAX_ROWS = 2 ** 24;

/** Its attribute, like that of `addRows`, is the number of rows that positions point into. */
const TAKE_ROWS: Primitive<number> = {
  name: 'takeRows',
  shape: ([x, positions], rows) => {
    check(x, positions, rows);
    return x.shape.with(1, (positions as Tensor2D).shape[1]);
  },
  portable: ([x, positions], rows, shape) => {
    const withSpare = tf.reshape(
      tf.pad(x, [
        [0, 0],
        [0, 1],
        [0, 0],
      ]),
      [-1, shape[2]],
    );
    return tf.reshape(tf.gather(withSpare, flatPositions(positions, rows)), shape);
  },
  gradient: ([, positions], _, rows) => [
    pullback([positions], (g, positions) => apply(ADD_ROWS, [g, positions], rows)),
  ],
};

const ADD_ROWS: Primitive<number> = {
  name: 'addRows',
  shape: ([x, positions], rows) => {
    check(x, positions, rows, x.shape[1]);
    return x.shape.with(1, rows);
  },
  portable: ([x, positions], rows, shape) => {
    const [batch, , channels] = shape;
    const targets = tf.reshape(flatPositions(positions, rows), [-1, 1]);
    const added = tf.scatterND(targets, tf.reshape(x, [-1, channels]), [
      batch * (rows + 1),
      channels,
    ]);
    return tf.slice(tf.reshape(added, [batch, rows + 1, channels]), [0, 0, 0], shape);
  },
  gradient: ([, positions], _, rows) => [
    pullback([positions], (g, positions) => apply(TAKE_ROWS, [g, positions], rows)),
  ],
};

/** From [batch, rows, channels] and [batch, count] positions, gives [batch, count, channels]. */
export function takeRows(x: Tensor3D, positions: Tensor2D): Tensor3D {
  return apply(TAKE_ROWS, [x, positions], x.shape[1]) as Tensor3D;
}

/** The transpose of {@link takeRows}: adds each row of `x` into `rows` rows of zeros. */
export function addRows(x: Tensor3D, positions: Tensor2D, rows: number): Tensor3D {
  return apply(ADD_ROWS, [x, positions], rows) as Tensor3D;
}

function check(x: Tensor, positions: Tensor, rows: number, count = positions.shape[1]): void {
  const [batch, given] = positions.shape;
  if (x.rank !== 3 || positions.rank !== 2 || batch !== x.shape[0] || given !== count) {
    throw new RangeError(
      `positions of ${formatShape(positions.shape)} do not fit rows of ${formatShape(x.shape)}`,
    );
  }
  if (rows > MAX_ROWS) {
    throw new RangeError(`${rows} rows are more than the ${MAX_ROWS} that can be addressed`);
  }
}

/** Positions in the flattened batch, where each item has a spare last row for those outside. */
function flatPositions(positions: Tensor, rows: number): Tensor {
  const isInside = tf.logicalAnd(tf.greaterEqual(positions, 0), tf.less(positions, rows));
  const within = tf.cast(tf.where(isInside, positions, tf.fill(positions.shape, rows)), 'int32');
  const offsets = Int32Array.from({ length: positions.shape[0] }, (_, item) => item * (rows + 1));
  return tf.reshape(tf.add(within, tf.tensor2d(offsets, [offsets.length, 1], 'int32')), [-1]);
}
