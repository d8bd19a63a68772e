import { addScaled, sub } from '../primitives/arithmetic.js';
import { ones, type Tensor4D, tidy } from '../tensor.js';
import { readAxis, wrap } from './read-axis.js';

export type PaddingMode = 'constant' | 'reflect' | 'replicate' | 'circular';

/** In PyTorch's order. A negative amount crops. */
export type Padding = readonly [left: number, right: number, top: number, bottom: number];

export interface PadOptions {
  mode?: PaddingMode;
  /** What `constant` mode fills with. It must be finite. */
  value?: number;
}

/**
 * PyTorch's `pad` on the height and width of NHWC input. `reflect` does not repeat the edge pixel.
 * Unlike in PyTorch, the padding may be wider than the image: it keeps folding or wrapping.
 */
export function pad(
  x: Tensor4D,
  padding: number | Padding,
  { mode = 'constant', value = 0 }: PadOptions = {},
): Tensor4D {
  if (!Number.isFinite(value) || (value !== 0 && mode !== 'constant')) {
    throw new RangeError(`pad: cannot fill with ${value} in ${mode} mode`);
  }
  const [left, right, top, bottom] = toPadding(padding);

  return tidy(() => {
    const padded = padAxis(padAxis(x, 2, left, right, mode), 1, top, bottom, mode);
    if (value === 0) {
      return padded;
    }
    const border = sub(1, pad(ones([1, x.shape[1], x.shape[2], 1]), padding));
    return addScaled(padded, border, value);
  });
}

export function toPadding(padding: number | Padding): Padding {
  return typeof padding === 'number' ? [padding, padding, padding, padding] : padding;
}

function padAxis(
  x: Tensor4D,
  axis: number,
  before: number,
  after: number,
  mode: PaddingMode,
): Tensor4D {
  const length = x.shape[axis];
  return readAxis(x, axis, before + length + after, (position) =>
    sourceIndex(position - before, length, mode),
  );
}

function sourceIndex(index: number, length: number, mode: PaddingMode): number {
  switch (mode) {
    case 'constant':
      return index;
    case 'replicate':
      return Math.min(Math.max(index, 0), length - 1);
    case 'circular':
      return wrap(index, length);
    case 'reflect': {
      const period = Math.max(2 * (length - 1), 1);
      const phase = Math.abs(index) % period;
      return Math.min(phase, period - phase);
    }
  }
}
