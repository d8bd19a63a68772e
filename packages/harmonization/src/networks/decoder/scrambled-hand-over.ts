/**
 * Upstream enlarges a level's features as `[channels, height, width]`, and then reads that array as
 * `[height, width, channels]` without transposing it. The released weights were trained so.
 *
 * A row of the result is therefore `channels` rows of one or two enlarged channels. So the work has
 * two steps, and the second can give any rows without the whole, which is four times the features.
 */
import {
  axisMap,
  interpolate,
  permute,
  resampleAxis,
  reshape,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

import type { Size } from '../lattice.js';

/** Features as `[batch, channels, height, width]`, already as wide as the next level. */
export function toPlanes(features: Tensor4D, next: Size): Tensor4D {
  return tidy(() => {
    const widened = interpolate(features, {
      size: [features.shape[1], next.width],
      mode: 'bilinear',
    });
    return permute(widened, [0, 3, 1, 2]);
  });
}

/** What the next level receives on `count` of its rows, from `top`. */
export function scrambledRows(
  planes: Tensor4D,
  next: Size,
  top = 0,
  count = next.height,
): Tensor4D {
  const [batch, channels, height, width] = planes.shape;
  const map = axisMap(channels * height, count * channels, (offset) => {
    const line = top * channels + offset;
    const first = Math.floor(line / next.height) * height;
    const centre = Math.max((((line % next.height) + 0.5) * height) / next.height - 0.5, 0);
    const above = Math.floor(centre);
    return [
      [first + above, 1 - (centre - above)],
      [first + Math.min(above + 1, height - 1), centre - above],
    ];
  });

  return tidy(() => {
    const lines = resampleAxis(reshape(planes, [batch, -1, width]), 1, map);
    return reshape(lines, [batch, count, width, channels]);
  });
}
