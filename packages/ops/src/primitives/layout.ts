/** Operations that move values without changing them. */
import * as tf from '@tensorflow/tfjs-core';

import { pullback } from '../autograd/tape.js';
import {
  broadcastShape,
  formatShape,
  isSameShape,
  resolveAxis,
  type Shape,
  sizeOf,
} from '../shape.js';
import type { Tensor, TensorOf } from '../tensor.js';
import { apply, type Primitive } from './primitive.js';
import { sumTo } from './reduce.js';

/** A box inside a larger array. */
export interface Window {
  begin: Shape;
  inner: Shape;
  outer: Shape;
}

const RESHAPE: Primitive<Shape> = {
  name: 'reshape',
  shape: ([x], wanted) => {
    const known = sizeOf(wanted.filter((length) => length !== -1));
    const shape = wanted.map((length) => (length === -1 ? x.size / known : length));
    if (sizeOf(shape) !== x.size || !shape.every(isLength)) {
      throw new RangeError(`cannot reshape ${formatShape(x.shape)} to ${formatShape(wanted)}`);
    }
    return shape;
  },
  portable: ([x], _, shape) => tf.reshape(x, shape),
  gradient: ([x]) => [pullback([], (g) => reshape(g, x.shape))],
};

const PERMUTE: Primitive<Shape> = {
  name: 'permute',
  shape: ([x], order) => {
    if (order.length !== x.rank || !x.shape.every((_, axis) => order.includes(axis))) {
      throw new RangeError(
        `${formatShape(order)} is no order of the axes of ${formatShape(x.shape)}`,
      );
    }
    return order.map((axis) => x.shape[axis]);
  },
  portable: ([x], order) => tf.transpose(x, [...order]),
  gradient: (_inputs, _output, order) => {
    const inverse = order.map((_, axis) => order.indexOf(axis));
    return [pullback([], (g) => permute(g, inverse))];
  },
};

const BROADCAST: Primitive<Shape> = {
  name: 'broadcast',
  shape: ([x], shape) => {
    if (!isSameShape(broadcastShape('broadcastTo', [x.shape, shape]), shape)) {
      throw new RangeError(`cannot broadcast ${formatShape(x.shape)} to ${formatShape(shape)}`);
    }
    return [...shape];
  },
  portable: ([x], _, shape) => tf.broadcastTo(x, shape),
  gradient: ([x]) => [pullback([], (g) => sumTo(g, x.shape))],
};

const SLICE: Primitive<Window> = {
  name: 'slice',
  shape: (_, window) => [...checkWindow(window).inner],
  portable: ([x], { begin, inner }) => tf.slice(x, [...begin], [...inner]),
  gradient: (_inputs, _output, window) => [pullback([], (g) => apply(EMBED, [g], window))],
};

const EMBED: Primitive<Window> = {
  name: 'embed',
  shape: (_, window) => [...checkWindow(window).outer],
  portable: ([x], { begin, inner, outer }) =>
    tf.pad(
      x,
      begin.map((before, axis) => [before, outer[axis] - inner[axis] - before]),
    ),
  gradient: (_inputs, _output, window) => [pullback([], (g) => apply(SLICE, [g], window))],
};

const CONCAT: Primitive<number> = {
  name: 'concat',
  shape: (parts, axis) => concatenatedShape(parts, axis),
  portable: (parts, axis) => tf.concat([...parts], axis),
  gradient: (parts, _, axis) => {
    let end = 0;
    return parts.map(({ shape }) => {
      const start = end;
      end += shape[axis];
      return pullback([], (g) => narrow(g, axis, start, shape[axis]));
    });
  },
};

/** The same values in another shape, without a copy. One length may be -1. */
export function reshape<const S extends Shape>(x: Tensor, shape: S): TensorOf<S> {
  return apply(RESHAPE, [x], shape) as TensorOf<S>;
}

/** Axis `i` of the result is axis `order[i]` of `x`. */
export function permute<T extends Tensor>(x: T, order: Shape): T {
  return apply(PERMUTE, [x], order) as T;
}

export function broadcastTo<const S extends Shape>(x: Tensor, shape: S): TensorOf<S> {
  return apply(BROADCAST, [x], shape) as TensorOf<S>;
}

/** The box of shape `size` whose first corner is at `begin`. */
export function slice<T extends Tensor>(x: T, begin: Shape, size: Shape): T {
  return apply(SLICE, [x], { begin, inner: size, outer: x.shape }) as T;
}

/** `length` entries of one axis, from `start`. */
export function narrow<T extends Tensor>(x: T, axis: number, start: number, length: number): T {
  const index = resolveAxis(axis, x.shape);
  return slice(x, x.shape.map(() => 0).with(index, start), x.shape.with(index, length));
}

/** Zeros of the given shape, with `x` placed at `begin`: the reverse of {@link slice}. */
export function embed<T extends Tensor>(x: T, begin: Shape, shape: Shape): T {
  return apply(EMBED, [x], { begin, inner: x.shape, outer: shape }) as T;
}

/** Joins tensors along an axis: by default the last, which holds the channels. */
export function concat<T extends Tensor>(parts: readonly T[], axis = -1): T {
  if (parts.length === 0) {
    throw new RangeError('concat needs at least one tensor');
  }
  return apply(CONCAT, parts, resolveAxis(axis, parts[0].shape)) as T;
}

export function concatenatedShape(parts: readonly Tensor[], axis: number): number[] {
  const rest = parts[0].shape.toSpliced(axis, 1);
  if (!parts.every(({ shape }) => isSameShape(shape.toSpliced(axis, 1), rest))) {
    const listed = parts.map(({ shape }) => formatShape(shape)).join(', ');
    throw new RangeError(`cannot join ${listed} along axis ${axis}`);
  }
  const length = parts.reduce((total, { shape }) => total + shape[axis], 0);
  return parts[0].shape.with(axis, length);
}

function isLength(value: number): boolean {
  return Number.isInteger(value) && value >= 0;
}

function checkWindow(window: Window): Window {
  const { begin, inner, outer } = window;
  const fits =
    begin.length === outer.length &&
    inner.length === outer.length &&
    [...begin, ...inner, ...outer].every(isLength) &&
    outer.every((length, axis) => begin[axis] + inner[axis] <= length);
  if (!fits) {
    const box = `${formatShape(inner)} at ${formatShape(begin)}`;
    throw new RangeError(`a box of ${box} does not fit in ${formatShape(outer)}`);
  }
  return window;
}
