/**
 * Upstream enlarges a level's features as `[channels, height, width]`, and then reads that array as
 * `[height, width, channels]` without transposing it. The released weights were trained so.
 *
 * A row of the result is therefore `channels` rows of one or two enlarged channels. So the work has
 * two steps, and the second can give any rows without the whole, which is four times the features.
 */
import { permute, resampleAxis, reshape, type Tensor4D, tidy } from '@limpid/ops';

import type { Size } from '../lattice.js';
import { linearMap } from './linear-map.js';

/** Features as `[batch, channels, height, width]`, already as wide as the next level. */
export function toPlanes(features: Tensor4D, next: Size): Tensor4D {
  return tidy(() => {
    const width = features.shape[2];
    const map = linearMap(width, next.width, (column) => centreOf(column, width, next.width));
    const widened = resampleAxis(features, 2, map);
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
  const map = linearMap(channels * height, count * channels, (offset) => {
    const line = top * channels + offset;
    return (
      Math.floor(line / next.height) * height + centreOf(line % next.height, height, next.height)
    );
  });

  return tidy(() => {
    const lines = resampleAxis(reshape(planes, [batch, -1, width]), 1, map);
    return reshape(lines, [batch, count, width, channels]);
  });
}

/** Where a pixel's centre lies on an axis that has been resized from `from` pixels to `to`. */
function centreOf(index: number, from: number, to: number): number {
  return Math.min(Math.max(((index + 0.5) * from) / to - 0.5, 0), from - 1);
}
