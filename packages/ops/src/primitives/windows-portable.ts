/**
 * The window primitives in stock TensorFlow.js. All taps of a window share one fraction, so each
 * works on a patch of whole pixels, one wider than the window, and blends neighbours in that patch.
 */
import * as tf from '@tensorflow/tfjs-core';

import type { Tensor } from '../tensor.js';
import type { Kernel } from './primitive.js';
import type { WindowGeometry } from './window-geometry.js';

/** Outside any image, and still an int32. */
const FAR = 2 ** 30;

/** So many values may be gathered at once, or as many as the image has. */
const ROUND_SIZE = 2 ** 22;

export const portableDots: Kernel<WindowGeometry> = (inputs, geometry, shape) => {
  const [image, vectors, positions] = inputs;
  const patches = new Patches(positions, geometry);
  return tf.reshape(patches.blend(patches.blend(patches.dots(image, vectors), 1), 2), shape);
};

export const portableSlopes: Kernel<WindowGeometry> = (inputs, geometry, shape) => {
  const [image, vectors, weights, positions] = inputs;
  const patches = new Patches(positions, geometry);
  const dots = patches.dots(image, vectors);

  const slopes = [1, 2].map((axis) => {
    const [near, far] = neighbours(dots, axis);
    const byTap = patches.blend(tf.sub(far, near), 3 - axis);
    return tf.sum(tf.mul(byTap, tf.reshape(weights, byTap.shape)), [1, 2]);
  });
  return tf.reshape(tf.stack(slopes, 1), shape);
};

export const portableSum: Kernel<WindowGeometry> = (inputs, geometry, shape) => {
  const [image, weights, positions] = inputs;
  const patches = new Patches(positions, geometry);
  const [table, shares] = [patches.tableOf(image), patches.sharesOf(weights)];

  const sum = patches.total((cells) =>
    tf.sum(tf.mul(tf.gatherND(table, cells(patches.rows)), cells(shares)), 1),
  );
  return tf.reshape(sum, shape);
};

export const portableSpread: Kernel<WindowGeometry> = (inputs, geometry, shape) => {
  const [vectors, weights, positions] = inputs;
  const { batch, height, width, groups, channels } = geometry;
  const patches = new Patches(positions, geometry);
  const shares = patches.sharesOf(weights);

  const table = patches.total((cells) =>
    tf.scatterND(
      tf.reshape(cells(patches.rows), [-1, 1]),
      tf.reshape(tf.mul(cells(shares), tf.reshape(vectors, [-1, 1, channels])), [-1, channels]),
      [patches.tableRows, channels],
    ),
  );
  const framed = tf.reshape(table, [batch, height + 2, width + 2, groups * channels]);
  return tf.slice(framed, [0, 1, 1, 0], shape);
};

/** Cuts the cells of one round out of a tensor of [points, cells, 1]. */
type Round = (byCell: Tensor) => Tensor;

/** The image is read as a table of each group of each pixel, inside a frame of zeros. */
class Patches {
  /** [points, cells, 1]: the row of the table under each cell. */
  readonly rows: Tensor;
  readonly tableRows: number;
  /** [points, 1, 1] for each coordinate. */
  private readonly fractions: Tensor[];
  private readonly side: number;
  private readonly channels: number;

  constructor(positions: Tensor, geometry: WindowGeometry) {
    const { batch, height, width, groups, points, pointsPerTurn, radius, spacing } = geometry;
    const rowsPerImage = (height + 2) * (width + 2) * groups;
    this.tableRows = batch * rowsPerImage;
    this.side = 2 * radius + 2;
    this.channels = geometry.channels;

    const given = tf.reshape(positions, [-1, 2, 1]);
    const finite = tf.where(tf.less(tf.abs(given), FAR), given, tf.fill(given.shape, -FAR));
    const whole = tf.floor(finite);
    this.fractions = tf.split(tf.sub(finite, whole), 2, 1);

    const steps = Array.from({ length: this.side }, (_, cell) => (cell - radius) * spacing + 1);
    const [slow, fast] = tf.split(tf.add(whole, steps), 2, 1).map((framed, index) => {
      const [length, stride] =
        geometry.order[index] === 'x' ? [width, groups] : [height, (width + 2) * groups];
      const inFrame = tf.cast(tf.clipByValue(framed, 0, length + 1), 'int32');
      return tf.mul(inFrame, tf.scalar(stride, 'int32'));
    });

    const starts = new Int32Array(batch * points).map((_, point) => {
      const group = Math.floor((point % points) / pointsPerTurn) % groups;
      return Math.floor(point / points) * rowsPerImage + group;
    });
    const firsts = tf.add(slow, tf.tensor(starts, [starts.length, 1, 1], 'int32'));
    const rows = tf.add(tf.reshape(firsts, [-1, this.side, 1]), fast);
    this.rows = tf.reshape(rows, [-1, this.side ** 2, 1]);
  }

  tableOf(image: Tensor): Tensor {
    const frame = [0, 1, 1, 0].map((width): [number, number] => [width, width]);
    return tf.reshape(tf.pad(image, frame), [-1, this.channels]);
  }

  /** [points, side, side]: the dot product of each vector with the pixels of its patch. */
  dots(image: Tensor, vectors: Tensor): Tensor {
    const [table, own] = [this.tableOf(image), tf.reshape(vectors, [-1, 1, this.channels])];
    const parts = this.rounds().map((cells) =>
      tf.tidy(() => tf.sum(tf.mul(tf.gatherND(table, cells(this.rows)), own), 2)),
    );
    return tf.reshape(tf.concat(parts, 1), [-1, this.side, this.side]);
  }

  /** Interpolates between neighbours along axis 1 or 2, which becomes one shorter. */
  blend(patches: Tensor, axis: number): Tensor {
    const [near, far] = neighbours(patches, axis);
    return tf.add(near, tf.mul(tf.sub(far, near), this.fractions[axis - 1]));
  }

  /** [points, cells, 1]: the weight that falls on each cell, by the transpose of blending. */
  sharesOf(weights: Tensor): Tensor {
    const byTap: Tensor = tf.reshape(weights, [-1, this.side - 1, this.side - 1]);
    const shares = this.fractions.reduce((taps, fraction, index) => {
      const widen = (part: Tensor, before: number): Tensor =>
        tf.pad(
          part,
          part.shape.map((_, axis) => (axis === index + 1 ? [before, 1 - before] : [0, 0])),
        );
      const far = tf.mul(taps, fraction);
      return tf.add(widen(tf.sub(taps, far), 0), widen(far, 1));
    }, byTap);
    return tf.reshape(shares, this.rows.shape);
  }

  /** Adds up a term for each round, holding no more than one at a time. */
  total(termOf: (cells: Round) => Tensor): Tensor {
    const [first, ...rest] = this.rounds();
    return rest.reduce(
      (earlier, cells) => {
        const total = tf.tidy(() => tf.add(earlier, termOf(cells)));
        earlier.dispose();
        return total;
      },
      tf.tidy(() => termOf(first)),
    );
  }

  private rounds(): Round[] {
    const [points, cells] = this.rows.shape as number[];
    const room = Math.max(ROUND_SIZE, this.tableRows * this.channels);
    const length = Math.min(cells, Math.ceil(room / (points * this.channels)));
    return Array.from({ length: Math.ceil(cells / length) }, (_, round) => (byCell) => {
      const first = round * length;
      return tf.slice(byCell, [0, first, 0], [points, Math.min(length, cells - first), 1]);
    });
  }
}

/** All but the last entry of an axis, and all but the first. */
function neighbours(patches: Tensor, axis: number): Tensor[] {
  const size = patches.shape.with(axis, patches.shape[axis] - 1);
  return [0, 1].map((first) => tf.slice(patches, [0, 0, 0].with(axis, first), size));
}
