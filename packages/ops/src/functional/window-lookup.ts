/**
 * The lookups of RAFT (Teed and Deng, 2020). Each pixel of one frame reads its correlation with a
 * window of the other frame, bilinearly and with zeros outside.
 *
 * `positions` is [batch, height, width, 2]: the centre of each window, x before y, in pixels of the
 * frame that is read. The result has `(2 · radius + 1)²` channels, in which x is the slow index.
 */
import { reshape } from '../primitives/layout.js';
import { windowDots } from '../primitives/windows.js';
import { formatShape, isSameShape } from '../shape.js';
import { ones, type Tensor4D, tidy } from '../tensor.js';

/** Reads a volume of all pairs: a one-channel image for each position, [positions, h, w, 1]. */
export function lookUpWindows(volume: Tensor4D, positions: Tensor4D, radius: number): Tensor4D {
  checkWindows('lookUpWindows', positions, radius);
  const [batch, height, width] = positions.shape;
  const count = batch * height * width;
  if (!isSameShape(volume.shape, [count, volume.shape[1], volume.shape[2], 1])) {
    throw new RangeError(
      `lookUpWindows: positions of ${formatShape(positions.shape)} need a volume of ` +
        `[${count}, height, width, 1], not ${formatShape(volume.shape)}`,
    );
  }

  return tidy(() => {
    const taps = windowDots(
      { image: volume, vectors: ones([count, 1, 1]), positions: reshape(positions, [count, 1, 2]) },
      { radius },
    );
    return reshape(taps, [batch, height, width, taps.shape[2]]);
  });
}

/**
 * Gives what {@link lookUpWindows} reads from the dot products of all pixels of `first` with all of
 * `second`, but computes only those in the windows. `second` may have another height and width.
 */
export function correlateWindows(
  first: Tensor4D,
  second: Tensor4D,
  positions: Tensor4D,
  radius: number,
): Tensor4D {
  checkWindows('correlateWindows', positions, radius);
  const [batch, height, width, channels] = first.shape;
  if (
    !isSameShape(first.shape, positions.shape.with(3, channels)) ||
    !isSameShape(second.shape, [batch, second.shape[1], second.shape[2], channels])
  ) {
    throw new RangeError(
      `correlateWindows: ${formatShape(first.shape)} needs a position for each pixel and a second ` +
        `image of the same batch and channels, not ${formatShape(positions.shape)} and ` +
        formatShape(second.shape),
    );
  }

  return tidy(() => {
    const vectors = reshape(first, [batch, height * width, channels]);
    const centres = reshape(positions, [batch, height * width, 2]);
    const taps = windowDots({ image: second, vectors, positions: centres }, { radius });
    return reshape(taps, [batch, height, width, taps.shape[2]]);
  });
}

function checkWindows(operation: string, positions: Tensor4D, radius: number): void {
  if (positions.rank !== 4 || positions.shape[3] !== 2) {
    throw new RangeError(
      `${operation}: positions must be [batch, height, width, 2], not ${formatShape(positions.shape)}`,
    );
  }
  if (!Number.isInteger(radius) || radius < 0) {
    throw new RangeError(`${operation}: the radius must be whole and not negative, not ${radius}`);
  }
}
