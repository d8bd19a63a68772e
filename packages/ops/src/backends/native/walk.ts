import { type Shape, stridesOf } from '../../shape.js';

/** Arrays that a kernel walks together over one shape, each with strides of its own. */
export interface Walk {
  shape: number[];
  strides: number[][];
}

/** The same walk over as few axes as possible, so that the kernel's inner loop is long. */
export function simplifyWalk(shape: Shape, strides: readonly Shape[]): Walk {
  const walk: Walk = { shape: [], strides: strides.map(() => []) };

  shape.forEach((length, axis) => {
    if (length === 1) {
      return;
    }
    const last = walk.shape.length - 1;
    const continues =
      last >= 0 && strides.every((given, i) => walk.strides[i][last] === given[axis] * length);
    const target = continues ? last : last + 1;

    walk.shape[target] = continues ? walk.shape[last] * length : length;
    strides.forEach((given, i) => (walk.strides[i][target] = given[axis]));
  });
  return walk.shape.length > 0 ? walk : { shape: [1], strides: strides.map(() => [0]) };
}

/** The strides that read an array as though it had been broadcast to `rank` axes. */
export function broadcastStrides(shape: Shape, rank: number): number[] {
  const own = stridesOf(shape).map((stride, axis) => (shape[axis] === 1 ? 0 : stride));
  return new Array<number>(rank - shape.length).fill(0).concat(own);
}
