import {
  add,
  cos,
  div,
  mean,
  mul,
  reshape,
  scalar,
  sin,
  sqrt,
  square,
  sub,
  sum,
  type Tensor,
  type Tensor3D,
  tidy,
} from '@limpid/ops';

const SCALE = 512;
const EPSILON = 1e-9;
const NEWTON_STEPS = 4;

/** What the original divides by for each generator. */
export const GEOCROSS_DIVISORS = { 1: 8, 2: 6 } as const;

/**
 * PULSE's GEOCROSS (Menon et al., 2020): the mean squared angle between the rows of a latent, summed
 * over the batch. A real latent has one value in all its rows.
 */
export function geocross(latents: Tensor3D, divisor: number): Tensor {
  const [batch, rows, size] = latents.shape;
  return tidy(() => {
    const a = reshape(latents, [batch, 1, rows, size]);
    const b = reshape(latents, [batch, rows, 1, size]);
    const angles = mul(angleOf(lengthOf(sub(a, b)), lengthOf(add(a, b))), 2);
    return mul(mean(square(angles)), (SCALE * batch) / divisor);
  });
}

function lengthOf(vectors: Tensor): Tensor {
  return sqrt(add(sum(square(vectors), -1), EPSILON));
}

/**
 * `atan2` of positive values. A step adds the tangent of the error that is left, which cubes that
 * error, so from 45° the angle and its gradient are soon exact in float32.
 */
function angleOf(rise: Tensor, run: Tensor): Tensor {
  let angle: Tensor = scalar(Math.PI / 4);
  for (let step = 0; step < NEWTON_STEPS; step++) {
    const [sine, cosine] = [sin(angle), cos(angle)];
    const across = sub(mul(rise, cosine), mul(run, sine));
    angle = add(div(across, add(mul(rise, sine), mul(run, cosine))), angle);
  }
  return angle;
}
