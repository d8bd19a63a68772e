/**
 * Reads an NHWC image at computed pixel coordinates, with zeros outside it.
 *
 * Coordinates have the shape [batch, height, width, groups]. Each group is a run of channels that is
 * read at coordinates of its own, and the result is [batch, height, width, channels].
 */
import { add, addScaled, lerp, sub } from '../primitives/arithmetic.js';
import { reshape } from '../primitives/layout.js';
import { floor, round } from '../primitives/math.js';
import { takeRows } from '../primitives/rows.js';
import { clamp, equal, where } from '../primitives/selection.js';
import { type Tensor3D, type Tensor4D, tidy } from '../tensor.js';
import { tabulate } from './tabulate.js';

export function sampleNearest(x: Tensor4D, rows: Tensor4D, columns: Tensor4D): Tensor4D {
  return tidy(() => toImage(take(x, round(rows), columnStarts(x, round(columns))), x, rows));
}

export function sampleBilinear(x: Tensor4D, rows: Tensor4D, columns: Tensor4D): Tensor4D {
  return tidy(() => {
    const [top, left] = [floor(rows), floor(columns)];
    const down = reshape(sub(rows, top), [x.shape[0], -1, 1]);
    const across = reshape(sub(columns, left), [x.shape[0], -1, 1]);
    const [first, second] = [columnStarts(x, left), columnStarts(x, add(left, 1))];

    const alongRow = (row: Tensor4D): Tensor3D =>
      tidy(() => lerp(take(x, row, first), take(x, row, second), across));
    return toImage(lerp(alongRow(top), alongRow(add(top, 1)), down), x, rows);
  });
}

/**
 * Where each group of each column starts within its row of pixels. A column outside the image would
 * land in a neighbouring row, so it is sent outside them all.
 */
function columnStarts(x: Tensor4D, columns: Tensor4D): Tensor4D {
  const groups = columns.shape[3];
  return tidy(() => {
    const isInside = equal(columns, clamp(columns, 0, x.shape[2] - 1));
    const starts =
      groups === 1
        ? columns
        : addScaled(
            tabulate([groups], (group) => group),
            columns,
            groups,
          );
    return where(isInside, starts, -Infinity);
  });
}

function take(x: Tensor4D, rows: Tensor4D, starts: Tensor4D): Tensor3D {
  const [batch, height, width, channels] = x.shape;
  const groups = rows.shape[3];
  return takeRows(
    reshape(x, [batch, height * width * groups, channels / groups]),
    reshape(addScaled(starts, rows, width * groups), [batch, -1]),
  );
}

function toImage(samples: Tensor3D, x: Tensor4D, { shape }: Tensor4D): Tensor4D {
  return reshape(samples, [shape[0], shape[1], shape[2], x.shape[3]]);
}
