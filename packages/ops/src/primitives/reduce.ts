import * as tf from '@tensorflow/tfjs-core';

import { pullback } from '../autograd/tape.js';
import { around, formatShape, isSameShape, resolveAxis, type Shape } from '../shape.js';
import { type Tensor, tidy } from '../tensor.js';
import { div, mul, neg } from './arithmetic.js';
import { broadcastTo, reshape } from './layout.js';
import { apply, type Primitive } from './primitive.js';
import { equal } from './selection.js';

/** Neighbouring axes that are reduced together. Each stays in the output, with length 1. */
export interface AxisRun {
  first: number;
  last: number;
}

export interface ReduceOptions {
  /** Keeps each reduced axis, with length 1. */
  keepDims?: boolean;
}

/** One axis or several. Without any, a reduction takes all. */
export type Axes = number | readonly number[] | undefined;

function reducedShape([x]: readonly Tensor[], { first, last }: AxisRun): number[] {
  return x.shape.map((length, axis) => (axis >= first && axis <= last ? 1 : length));
}

const SUM: Primitive<AxisRun> = {
  name: 'sum',
  shape: reducedShape,
  portable: ([x], { first, last }, shape) =>
    tf.reshape(tf.sum(tf.reshape(x, around(x.shape, first, last)), 1), shape),
  gradient: ([x]) => [pullback([], (g) => broadcastTo(g, x.shape))],
};

const MAX: Primitive<AxisRun> = {
  name: 'max',
  shape: ([x], run) => {
    if (x.shape.slice(run.first, run.last + 1).includes(0)) {
      throw new RangeError(`max: the shape ${formatShape(x.shape)} has no values to choose from`);
    }
    return reducedShape([x], run);
  },
  portable: ([x], { first, last }, shape) =>
    tf.reshape(tf.max(tf.reshape(x, around(x.shape, first, last)), 1), shape),
  gradient: ([x], y, run) => [
    pullback([x, y], (g, x, y) => {
      const isLargest = equal(x, y);
      return mul(isLargest, div(g, apply(SUM, [isLargest], run)));
    }),
  ],
};

export function sum(x: Tensor, axes?: Axes, options?: ReduceOptions): Tensor {
  return reduce(SUM, x, axes, options);
}

export function mean(x: Tensor, axes?: Axes, options?: ReduceOptions): Tensor {
  return tidy(() => {
    const total = sum(x, axes, options);
    return div(total, x.size / total.size);
  });
}

/** Equal largest values share the gradient, as in `torch.amax`. */
export function max(x: Tensor, axes?: Axes, options?: ReduceOptions): Tensor {
  return reduce(MAX, x, axes, options);
}

export function min(x: Tensor, axes?: Axes, options?: ReduceOptions): Tensor {
  return tidy(() => neg(max(neg(x), axes, options)));
}

/** Undoes broadcasting by summing. It returns `x` itself where that has the shape already. */
export function sumTo(x: Tensor, shape: Shape): Tensor {
  if (isSameShape(x.shape, shape)) {
    return x;
  }
  const added = x.rank - shape.length;
  const axes = [...x.shape.keys()].filter((axis) => axis < added || shape[axis - added] === 1);
  return tidy(() => reshape(sum(x, axes), shape));
}

function reduce(
  primitive: Primitive<AxisRun>,
  x: Tensor,
  given: Axes,
  { keepDims = false }: ReduceOptions = {},
): Tensor {
  const listed = given === undefined ? [...x.shape.keys()] : [given].flat();
  const axes = new Set(listed.map((axis) => resolveAxis(axis, x.shape)));

  return tidy(() => {
    const reduced = runsOf(axes).reduce((y, run) => apply(primitive, [y], run), x);
    const shape = reduced.shape.filter((_, axis) => keepDims || !axes.has(axis));
    return reshape(reduced, shape);
  });
}

function runsOf(axes: ReadonlySet<number>): AxisRun[] {
  const firsts = [...axes].filter((axis) => !axes.has(axis - 1));
  return firsts.map((first) => {
    let last = first;
    while (axes.has(last + 1)) {
      last++;
    }
    return { first, last };
  });
}
