import { detach } from '../autograd/differentiate.js';
import { addScaled, div, mul, sub } from '../primitives/arithmetic.js';
import { erf, exp } from '../primitives/math.js';
import { max, sum } from '../primitives/reduce.js';
import { type Tensor, tidy } from '../tensor.js';

/** The exact form, not the one with tanh (Hendrycks and Gimpel, 2016). */
export function gelu<T extends Tensor>(x: T): T {
  return tidy(() => {
    const half = mul(x, 0.5);
    return addScaled(half, half, erf(mul(x, Math.SQRT1_2)));
  });
}

/** Along one axis: by default the last, which holds the channels. */
export function softmax<T extends Tensor>(x: T, axis = -1): T {
  return tidy(() => {
    // The shift prevents overflow. It cancels out, so it needs no gradient.
    const powers = exp(sub(x, max(detach(x), axis, { keepDims: true })));
    return div(powers, sum(powers, axis, { keepDims: true }));
  });
}
