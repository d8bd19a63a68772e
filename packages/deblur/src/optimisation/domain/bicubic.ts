import { type AxisMap, axisMap, resampleAxis, type Tap, type Tensor4D, tidy } from '@limpid/ops';

import { reflect } from '../../blur/regions.js';

const CUBIC_A = -0.5;
const CUBIC_REACH = 2;

/** Shrinks by any factor with an antialiasing cubic, reflecting at the edges, as PULSE does. */
export function bicubicDownsample(images: Tensor4D, factor: number): Tensor4D {
  const [rows, columns] = [1, 2].map((axis) => shrinkingMap(images.shape[axis], factor));
  return tidy(() => resampleAxis(resampleAxis(images, 1, rows), 2, columns));
}

function shrinkingMap(length: number, factor: number): AxisMap {
  return axisMap(length, Math.round(length / factor), (position) => {
    const centre = (position + 0.5) * factor - 0.5;
    const reach = CUBIC_REACH * factor;
    const taps: Tap[] = [];
    for (let source = Math.ceil(centre - reach); source <= centre + reach; source++) {
      taps.push([reflect(source, length), cubic(Math.abs(source - centre) / factor)]);
    }
    const total = taps.reduce((sum, [, weight]) => sum + weight, 0);
    return taps.map(([source, weight]) => [source, weight / total]);
  });
}

function cubic(distance: number): number {
  return distance <= 1
    ? ((CUBIC_A + 2) * distance - (CUBIC_A + 3)) * distance ** 2 + 1
    : CUBIC_A * (((distance - 5) * distance + 8) * distance - 4);
}
