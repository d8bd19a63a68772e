/** Two ways to give the last axis a mean square of 1. They differ only near zero. */
import { add, div, mean, mul, sqrt, square, type Tensor, tidy } from '@limpid/ops';

export const PIXEL_NORM_EPSILON = 1e-6;
const SQUARE_EPSILON = 1e-8;
/** Too small to change a sum of squares, and enough to give the root a slope at zero. */
const LEAST_SQUARE = 1e-30;

/** The papers' form, `x / √(mean square + ε)`, which BasicSR and StyleGAN3 follow. */
export function unitMeanSquare<T extends Tensor>(x: T): T {
  return tidy(() => mul(x, div(1, sqrt(add(meanSquare(x), SQUARE_EPSILON)))));
}

/** MMagic's form, `x / (√(mean square) + ε)`. */
export function pixelNorm<T extends Tensor>(x: T, epsilon = PIXEL_NORM_EPSILON): T {
  return tidy(() => mul(x, div(1, add(sqrt(add(meanSquare(x), LEAST_SQUARE)), epsilon))));
}

function meanSquare(x: Tensor): Tensor {
  return tidy(() => mean(square(x), -1, { keepDims: true }));
}
