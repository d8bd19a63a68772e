import {
  add,
  addScaled,
  differentiate,
  dispose,
  div,
  mul,
  neg,
  square,
  sum,
  type Tensor,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

/** Keeps a step at zero, and not at NaN, once nothing is left to solve. */
const TINY = 1e-30;

/** A sum of squares. Without `withData`, the same with zeros for what was observed. */
export type Quadratic = (x: Tensor4D, withData: boolean) => Tensor;

/** Some steps of conjugate gradients from `start`. The Hessian is never built. */
export function minimiseQuadratic(energy: Quadratic, start: Tensor4D, steps: number): Tensor4D {
  const slopeAt = (x: Tensor4D, withData: boolean): Tensor4D =>
    differentiate(() => energy(x, withData), [x]).gradients[0] as Tensor4D;
  const ratio = (a: Tensor, b: Tensor): Tensor => div(a, add(b, TINY));

  return tidy(() => {
    let state = tidy(() => {
      const residual = neg(slopeAt(start, true));
      return { x: start.clone(), residual, direction: residual, size: sum(square(residual)) };
    });

    for (let step = 0; step < steps; step++) {
      const before = state;
      state = tidy(() => {
        const curved = slopeAt(before.direction, false);
        const length = ratio(before.size, sum(mul(before.direction, curved)));
        const residual = addScaled(before.residual, curved, neg(length));
        const size = sum(square(residual));
        const direction = addScaled(residual, before.direction, ratio(size, before.size));
        return { x: addScaled(before.x, before.direction, length), residual, direction, size };
      });
      dispose(before);
    }
    return state.x;
  });
}
