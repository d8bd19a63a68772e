import { broadcastTo, reshape } from '../primitives/layout.js';
import { windowDots } from '../primitives/windows.js';
import { formatShape, isSameShape } from '../shape.js';
import { type Tensor4D, tidy } from '../tensor.js';
import { readAxis } from './read-axis.js';
import { tabulate } from './tabulate.js';

export interface CorrelationOptions {
  /** How many steps to look in each direction. */
  maxDisplacement: number;
  /** The length of a step, in pixels. */
  dilationPatch?: number;
  /** Thins out the pixels of the first image. */
  stride?: number;
}

/**
 * The cost volume of FlowNet (Dosovitskiy et al., 2015): the dot product of each pixel of `first`
 * with the pixels of `second` around it, which is zero outside. Both are NHWC. The result has a
 * channel for each displacement, in row-major order.
 */
export function correlation(
  first: Tensor4D,
  second: Tensor4D,
  { maxDisplacement, dilationPatch = 1, stride = 1 }: CorrelationOptions,
): Tensor4D {
  if (first.rank !== 4 || !isSameShape(first.shape, second.shape)) {
    throw new RangeError(
      `correlation: the images must have one NHWC shape, not ${formatShape(first.shape)} and ` +
        formatShape(second.shape),
    );
  }
  if (![maxDisplacement + 1, dilationPatch, stride].every((n) => Number.isInteger(n) && n > 0)) {
    throw new RangeError(
      'correlation: stride and dilationPatch must be whole and positive, and maxDisplacement ' +
        'whole and not negative',
    );
  }

  const [batch, height, width, channels] = first.shape;
  const [rows, columns] = [height, width].map((length) => Math.ceil(length / stride));
  const thinned = (position: number): number => position * stride;

  return tidy(() => {
    const pixels = readAxis(readAxis(first, 1, rows, thinned), 2, columns, thinned);
    const centres = tabulate([rows * columns, 2], (index) => {
      const pixel = Math.floor(index / 2);
      return thinned(index % 2 === 0 ? Math.floor(pixel / columns) : pixel % columns);
    });
    const costs = windowDots(
      {
        image: second,
        vectors: reshape(pixels, [batch, rows * columns, channels]),
        positions: broadcastTo(centres, [batch, rows * columns, 2]),
      },
      { radius: maxDisplacement, spacing: dilationPatch, order: 'yx' },
    );
    return reshape(costs, [batch, rows, columns, costs.shape[2]]);
  });
}
