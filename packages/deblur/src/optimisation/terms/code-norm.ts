import { add, sqrt, square, sum, type Tensor, tidy } from '@limpid/ops';

/** Too small to change a sum of squares, and enough to give the root a slope at zero. */
const LEAST_SQUARE = 1e-30;

/** The length of a blur's code. It is not squared. */
export function codeNorm(code: Tensor): Tensor {
  return tidy(() => sqrt(add(sum(square(code)), LEAST_SQUARE)));
}
