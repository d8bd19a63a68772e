/** Spectral normalisation (Miyato et al., 2018). A weight is a matrix with a row for each output. */
import { withoutGradients } from '../autograd/differentiate.js';
import { div, square } from '../primitives/arithmetic.js';
import { reshape } from '../primitives/layout.js';
import { sqrt } from '../primitives/math.js';
import { matMul } from '../primitives/matmul.js';
import { sum } from '../primitives/reduce.js';
import { maximum } from '../primitives/selection.js';
import { type Tensor, tidy, type Variable } from '../tensor.js';

/** Estimates of the singular vectors of the largest singular value. */
export interface SingularVectors {
  /** One value for each row. */
  u: Variable;
  /** One value for each column. */
  v: Variable;
}

export interface SpectralNormOptions {
  /** Steps of power iteration that update the vectors first. Inference takes none. */
  iterations?: number;
  epsilon?: number;
}

/** Divides `weight` by its largest singular value. The gradient takes the vectors as constants. */
export function spectralNorm(
  weight: Tensor,
  { u, v }: SingularVectors,
  { iterations = 1, epsilon = 1e-12 }: SpectralNormOptions = {},
): Tensor {
  return tidy(() => {
    const matrix = reshape(weight, [weight.shape[0], -1]);
    const times = (vector: Tensor, transposeB: boolean): Tensor =>
      matMul(reshape(vector, [1, -1]), matrix, { transposeB });
    const unit = (row: Tensor): Tensor =>
      reshape(div(row, maximum(sqrt(sum(square(row))), epsilon)), [-1]);

    withoutGradients(() => {
      for (let step = 0; step < iterations; step++) {
        v.assign(unit(times(u, false)));
        u.assign(unit(times(v, true)));
      }
    });
    const largest = matMul(times(v, true), reshape(u, [-1, 1]));
    return div(weight, reshape(largest, []));
  });
}
