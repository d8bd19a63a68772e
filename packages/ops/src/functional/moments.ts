import { withoutGradients } from '../autograd/differentiate.js';
import { currentTape, pullback } from '../autograd/tape.js';
import { mul, square, sub } from '../primitives/arithmetic.js';
import { mean } from '../primitives/reduce.js';
import { type Tensor, tidy } from '../tensor.js';

export interface Moments {
  /** No gradient flows through it. */
  centre: Tensor;
  centred: Tensor;
  variance: Tensor;
}

/**
 * Centring first costs a pass, but the mean of squares loses a small variance beside a large mean.
 * Each result is one step on the tape, whose gradient then takes half as many passes as its parts'.
 */
export function momentsOf(x: Tensor, axes: readonly number[]): Moments {
  const meanOf = (values: Tensor): Tensor => mean(values, axes, { keepDims: true });
  const { centre, centred, variance } = withoutGradients(() => {
    const centre = meanOf(x);
    const centred = sub(x, centre);
    return { centre, centred, variance: tidy(() => meanOf(square(centred))) };
  });

  const slope = (2 * centre.size) / x.size;
  currentTape()?.record(centred, [x], [pullback([], (g) => sub(g, meanOf(g)))]);
  currentTape()?.record(
    variance,
    [centred],
    [pullback([centred], (g, centred) => mul(centred, mul(g, slope)))],
  );
  return { centre, centred, variance };
}
