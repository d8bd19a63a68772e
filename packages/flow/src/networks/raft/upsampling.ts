/** Two ways from flow at an eighth of the size to flow at the size of the frames. */
import {
  interpolate,
  mul,
  permute,
  reshape,
  softmax,
  sum,
  type Tensor4D,
  tidy,
  unfold,
} from '@limpid/ops';

import { STRIDE } from './encoder.js';

const NEIGHBOURS = 9;

/** A logit for each of the 3 × 3 coarse neighbours of each of the 8 × 8 fine pixels. */
export const MASK_CHANNELS = NEIGHBOURS * STRIDE ** 2;

/** Each fine pixel is a weighted mean of its coarse neighbours, which keeps edges sharp. */
export function upsampleConvex(flow: Tensor4D, logits: Tensor4D): Tensor4D {
  const [batch, height, width] = flow.shape;
  return tidy(() => {
    const weights = softmax(reshape(logits, [-1, 1, NEIGHBOURS, STRIDE ** 2]), 2);
    const neighbours = reshape(unfold(mul(flow, STRIDE), 3, { padding: 1 }), [
      -1,
      2,
      NEIGHBOURS,
      1,
    ]);
    const cells = reshape(sum(mul(weights, neighbours), 2), [-1, width, 2, STRIDE, STRIDE]);
    return reshape(permute(cells, [0, 3, 1, 4, 2]), [batch, height * STRIDE, width * STRIDE, 2]);
  });
}

export function upsampleBilinear(flow: Tensor4D): Tensor4D {
  return tidy(() =>
    interpolate(mul(flow, STRIDE), { scale: STRIDE, mode: 'bilinear', alignCorners: true }),
  );
}
