import { gaussianBlur } from '@limpid/losses';
import {
  add,
  concat,
  div,
  mean,
  mul,
  split,
  square,
  sub,
  type Tensor,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

const SIGMA = 1.5;
const MEAN_FLOOR = 0.01 ** 2;
const VARIANCE_FLOOR = 0.03 ** 2;

/**
 * SSIM (Wang et al., 2004) as a loss uses it: of each channel, with zeros beyond the edges, and
 * differentiable. It differs from the metric, which leaves the edges out.
 */
export function structuralSimilarity(a: Tensor4D, b: Tensor4D, windowSize = 11): Tensor {
  return tidy(() => {
    const moments = concat([a, b, add(square(a), square(b)), mul(a, b)]);
    const local = gaussianBlur(moments, { kernelSize: windowSize, sigma: SIGMA });
    const [meanA, meanB, meanSquares, meanProduct] = split(local, 4, 3);

    const product = mul(meanA, meanB);
    const squares = add(square(meanA), square(meanB));
    const covariance = sub(meanProduct, product);
    const variances = sub(meanSquares, squares);

    const brightness = div(add(mul(product, 2), MEAN_FLOOR), add(squares, MEAN_FLOOR));
    const structure = div(add(mul(covariance, 2), VARIANCE_FLOOR), add(variances, VARIANCE_FLOOR));
    return mean(mul(brightness, structure));
  });
}
