import { concat, narrow, reshape } from '../primitives/layout.js';
import { formatShape, resolveAxis } from '../shape.js';
import { type Tensor, tidy } from '../tensor.js';
import { readAxis, wrap } from './read-axis.js';

/** Cuts an axis, by default the channels, into a number of equal parts or into given lengths. */
export function split<T extends Tensor>(x: T, parts: number | readonly number[], axis = -1): T[] {
  const whole = x.shape[resolveAxis(axis, x.shape)];
  const lengths =
    typeof parts === 'number' ? Array.from({ length: parts }, () => whole / parts) : parts;
  if (!lengths.every(Number.isInteger) || lengths.reduce((a, b) => a + b, 0) !== whole) {
    const wanted = typeof parts === 'number' ? `${parts} equal parts` : formatShape(parts);
    throw new RangeError(`cannot split axis ${axis} of ${formatShape(x.shape)} into ${wanted}`);
  }

  let end = 0;
  return tidy(() =>
    lengths.map((length) => {
      end += length;
      return narrow(x, axis, end - length, length);
    }),
  );
}

/** Joins tensors of one shape along a new axis. */
export function stack(parts: readonly Tensor[], axis = 0): Tensor {
  return tidy(() => {
    const widened = parts.map((part) =>
      reshape(part, part.shape.toSpliced(resolveAxis(axis, [...part.shape, 1]), 0, 1)),
    );
    return concat(widened, axis);
  });
}

/** Reverses one axis or several. */
export function flip<T extends Tensor>(x: T, axes: number | readonly number[]): T {
  return tidy(() =>
    [axes].flat().reduce(
      (y, given) => {
        const axis = resolveAxis(given, x.shape);
        return readAxis(y, axis, x.shape[axis], (position) => x.shape[axis] - 1 - position);
      },
      reshape(x, x.shape) as T,
    ),
  );
}

/** Moves the entries of an axis towards its end. Those that fall off come in at its start. */
export function roll<T extends Tensor>(x: T, shift: number, axis: number): T {
  if (!Number.isInteger(shift)) {
    throw new RangeError(`roll: the shift must be a whole number, not ${shift}`);
  }
  const index = resolveAxis(axis, x.shape);
  const length = x.shape[index];
  return readAxis(x, index, length, (position) => wrap(position - shift, length));
}
