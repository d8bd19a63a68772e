import { abs, div, mean, pad, square, sub, sum, type Tensor4D, tidy, unfold } from '@limpid/ops';

/** The absolute difference, summed over the channels. */
export function residual(a: Tensor4D, b: Tensor4D): Tensor4D {
  return tidy(() => sum(abs(sub(a, b)), 3, { keepDims: true }) as Tensor4D);
}

/** The unbiased variance over some axes, which are kept. */
export function variance(x: Tensor4D, axes: readonly number[]): Tensor4D {
  const count = axes.reduce((product, axis) => product * x.shape[axis], 1);
  return tidy(() => {
    const deviations = sub(x, mean(x, axes, { keepDims: true }));
    return div(sum(square(deviations), axes, { keepDims: true }), count - 1) as Tensor4D;
  });
}

/** The variance of a one-channel image in the window round each pixel, reflected at the borders. */
export function localVariance(x: Tensor4D, side: number): Tensor4D {
  return tidy(() => variance(unfold(pad(x, (side - 1) / 2, { mode: 'reflect' }), side), [3]));
}
