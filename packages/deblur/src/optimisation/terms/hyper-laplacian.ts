import {
  add,
  conv2d,
  mean,
  pow,
  square,
  sum,
  tensor,
  type Tensor,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

const SOBEL_ACROSS = [1, 0, -1, 2, 0, -2, 1, 0, -1];
const SOBEL_DOWN = [1, 2, 1, 0, 0, 0, -1, -2, -1];

/**
 * How far a picture's gradients are from sparse (Krishnan and Fergus, 2009). As in the original, the
 * colours are summed first, and there are zeros beyond the edges.
 */
export function hyperLaplacian(images: Tensor4D, { alpha = 0.66, eps = 1e-6 } = {}): Tensor {
  return tidy(() => {
    const sobel = tensor([...SOBEL_ACROSS, ...SOBEL_DOWN], [2, 1, 3, 3]);
    const slopes = conv2d(sum(images, 3, { keepDims: true }) as Tensor4D, sobel, { padding: 1 });
    return mean(pow(add(sum(square(slopes), 3), eps), alpha / 2));
  });
}
