import { detach } from '../autograd/differentiate.js';
import { add, div, sub } from '../primitives/arithmetic.js';
import { exp } from '../primitives/math.js';
import { relu } from '../primitives/rectifiers.js';
import { max, sum } from '../primitives/reduce.js';
import { type Tensor, tidy } from '../tensor.js';

/** Along one axis: by default the last, which holds the channels. */
export function softmax<T extends Tensor>(x: T, axis = -1): T {
  return tidy(() => {
    // The shift prevents overflow. It cancels out, so it needs no gradient.
    const powers = exp(sub(x, max(detach(x), axis, { keepDims: true })));
    return div(powers, sum(powers, axis, { keepDims: true }));
  });
}

/** `x` above zero, and `exp(x) − 1` below (Clevert et al., 2016). */
export function elu<T extends Tensor>(x: T): T {
  return tidy(() => {
    const positive = relu(x);
    return add(positive, sub(exp(sub(x, positive)), 1));
  });
}
