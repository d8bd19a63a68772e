import { flip, permute, type Tensor4D } from '@limpid/ops';

/** One of the ways to lay a square onto itself. */
export interface Symmetry {
  apply(x: Tensor4D): Tensor4D;
  undo(x: Tensor4D): Tensor4D;
}

/**
 * All eight, with the identity first. A network's mean result over them is a little better than its result for one (Timofte
 * et al., 2016).
 */
export const SYMMETRIES: readonly Symmetry[] = [[], [1], [2], [1, 2]].flatMap((axes) => [
  { apply: (x) => flip(x, axes), undo: (x) => flip(x, axes) },
  { apply: (x) => transpose(flip(x, axes)), undo: (x) => flip(transpose(x), axes) },
]);

function transpose(x: Tensor4D): Tensor4D {
  return permute(x, [0, 2, 1, 3]);
}
