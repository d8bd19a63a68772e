/**
 * Reads an NHWC image at computed pixel coordinates, with zeros outside it. Coordinates have the shape
 * [batch, height, width, 1], and the result is [batch, height, width, channels].
 */
import { addScaled } from '../primitives/arithmetic.js';
import { broadcastTo, concat, reshape } from '../primitives/layout.js';
import { round } from '../primitives/math.js';
import { takeRows } from '../primitives/rows.js';
import { clamp, equal, where } from '../primitives/selection.js';
import { windowSum } from '../primitives/windows.js';
import { scalar, type Tensor4D, tidy } from '../tensor.js';

export function sampleNearest(x: Tensor4D, rows: Tensor4D, columns: Tensor4D): Tensor4D {
  const [batch, height, width, channels] = x.shape;
  return tidy(() => {
    // A column outside the image would land in a neighbouring row, so it is sent outside them all.
    const nearest = round(columns);
    const column = where(equal(nearest, clamp(nearest, 0, width - 1)), nearest, -Infinity);
    const pixels = reshape(addScaled(column, round(rows), width), [batch, -1]);
    const samples = takeRows(reshape(x, [batch, height * width, channels]), pixels);
    return reshape(samples, [batch, rows.shape[1], rows.shape[2], channels]);
  });
}

export function sampleBilinear(x: Tensor4D, rows: Tensor4D, columns: Tensor4D): Tensor4D {
  const [batch, height, width] = rows.shape;
  return tidy(() => {
    const positions = reshape(concat([columns, rows]), [batch, height * width, 2]);
    const weights = broadcastTo(scalar(1), [batch, height * width, 1]);
    const samples = windowSum({ image: x, weights, positions }, { order: 'xy' });
    return reshape(samples, [batch, height, width, x.shape[3]]);
  });
}
