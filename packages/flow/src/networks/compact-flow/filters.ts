/** Fixed linear filters on images. Each repeats the edge pixels, and takes any size. */
import { axisMap, pad, resampleAxis, type Tensor4D, tidy } from '@limpid/ops';

export type Offset = readonly [x: number, y: number];

/** A local mean, under a tent whose feet are `radius` pixels from its centre. */
export function smooth(image: Tensor4D, radius: number): Tensor4D {
  return tidy(() => [1, 2].reduce((x, axis) => underTent(x, axis, x.shape[axis], radius), image));
}

/** The image at half its size, rounded up, and smoothed so that fine patterns do not alias. */
export function halve(image: Tensor4D): Tensor4D {
  return tidy(() =>
    [1, 2].reduce((x, axis) => underTent(x, axis, Math.ceil(x.shape[axis] / 2), 2), image),
  );
}

/** The central difference along the rows (axis 1) or the columns (axis 2). */
export function slope(image: Tensor4D, axis: 1 | 2): Tensor4D {
  const length = image.shape[axis];
  const map = axisMap(length, length, (position) => {
    const [before, after] = [Math.max(position - 1, 0), Math.min(position + 1, length - 1)];
    const weight = 1 / Math.max(after - before, 1);
    return [
      [before, -weight],
      [after, weight],
    ];
  });
  return resampleAxis(image, axis, map);
}

/** Gives each pixel the value of its neighbour at an offset. */
export function neighbours(image: Tensor4D, [x, y]: Offset): Tensor4D {
  return pad(image, [-x, x, -y, y], { mode: 'replicate' });
}

function underTent(image: Tensor4D, axis: number, length: number, radius: number): Tensor4D {
  const from = image.shape[axis];
  const map = axisMap(from, length, (position) => {
    const centre = ((position + 0.5) * from) / length - 0.5;
    const first = Math.floor(centre - radius) + 1;
    const pixels = Array.from({ length: Math.ceil(centre + radius) - first }, (_, i) => first + i);
    // A tent of a whole radius sums to its square, wherever its centre lies.
    return pixels.map((pixel) => [
      Math.min(Math.max(pixel, 0), from - 1),
      (radius - Math.abs(pixel - centre)) / radius ** 2,
    ]);
  });
  return resampleAxis(image, axis, map);
}
