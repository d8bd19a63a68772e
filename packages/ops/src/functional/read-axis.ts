import { reshape } from '../primitives/layout.js';
import { axisMap, resampleAxis } from '../primitives/resample.js';
import type { Tensor } from '../tensor.js';

/**
 * Gives an axis `length` entries, each a copy of the entry that `sourceOf` names. A source outside
 * the axis, or between two entries, reads zeros.
 */
export function readAxis<T extends Tensor>(
  x: T,
  axis: number,
  length: number,
  sourceOf: (position: number) => number,
): T {
  if (!Number.isInteger(length) || length < 0) {
    throw new RangeError(`an axis of length ${x.shape[axis]} cannot become ${length} long`);
  }
  const sources = Array.from({ length }, (_, position) => sourceOf(position));
  if (length === x.shape[axis] && sources.every((source, position) => source === position)) {
    return reshape(x, x.shape) as T;
  }

  const map = axisMap(x.shape[axis], length, (position) => {
    const source = sources[position];
    return Number.isInteger(source) && source >= 0 && source < x.shape[axis] ? [[source, 1]] : [];
  });
  return resampleAxis(x, axis, map);
}

/** The remainder that is never negative, for an index that wraps around. */
export function wrap(index: number, length: number): number {
  return ((index % length) + length) % length;
}
