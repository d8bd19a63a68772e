import { concat, reshape } from '../primitives/layout.js';
import { matMul } from '../primitives/matmul.js';
import { axisMap, resampleAxis } from '../primitives/resample.js';
import { formatShape, isSameShape } from '../shape.js';
import { type Tensor4D, tidy } from '../tensor.js';
import { readAxis } from './read-axis.js';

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

  const [batch, height, width] = first.shape;
  const [rows, columns] = [height, width].map((length) => Math.ceil(length / stride));
  const steps = 2 * maxDisplacement + 1;
  const partnerOf = (position: number, step: number): number =>
    position * stride + (step - maxDisplacement) * dilationPatch;

  // One matrix product pairs every two pixels of two rows, and only a band of it is kept. That
  // replaces three passes over both images for each displacement.
  const band = axisMap(columns * width, columns * steps, (index) => {
    const column = Math.floor(index / steps);
    const partner = partnerOf(column, index % steps);
    return partner >= 0 && partner < width ? [[column * width + partner, 1]] : [];
  });

  return tidy(() => {
    const thinned = (position: number): number => position * stride;
    const pixels = readAxis(readAxis(first, 1, rows, thinned), 2, columns, thinned);

    const bands = Array.from({ length: steps }, (_, step) =>
      tidy(() => {
        const partners = readAxis(second, 1, rows, (row) => partnerOf(row, step));
        const pairs = reshape(matMul(pixels, partners, { transposeB: true }), [batch * rows, -1]);
        return reshape(resampleAxis(pairs, 1, band), [batch, rows, columns, steps]);
      }),
    );
    return concat(bands);
  });
}
