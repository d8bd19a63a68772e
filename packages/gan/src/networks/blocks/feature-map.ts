import { interpolate, reshape, type Tensor, type Tensor4D, toChannelsLast } from '@limpid/ops';
import { z } from 'zod';

/** MMagic's `upsample_cfg`. Its generators enlarge by repetition whatever this says. */
export const doublingConfig = z.strictObject({
  type: z.literal('nearest'),
  scaleFactor: z.literal(2),
});

export function doubled(x: Tensor4D): Tensor4D {
  return interpolate(x, { scale: 2 });
}

/** Reads each row as a square image, channel after channel, as PyTorch's `view` does. */
export function toFeatureMap(rows: Tensor, side: number): Tensor4D {
  return toChannelsLast(reshape(rows, [rows.shape[0], -1, side, side]));
}
