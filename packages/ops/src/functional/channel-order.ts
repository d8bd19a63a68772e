import { permute } from '../primitives/layout.js';
import type { Tensor } from '../tensor.js';

/** Moves axis 1 to the end: PyTorch's NCHW becomes NHWC. */
export function toChannelsLast<T extends Tensor>(x: T): T {
  const [batch, channels, ...rest] = x.shape.keys();
  return permute(x, [batch, ...rest, channels]);
}

/** Moves the last axis to position 1: NHWC becomes PyTorch's NCHW. */
export function toChannelsFirst<T extends Tensor>(x: T): T {
  const [batch, ...rest] = x.shape.keys();
  return permute(x, [batch, x.rank - 1, ...rest.slice(0, -1)]);
}
