/** Fixed filters that carry a large frame's fine detail about without losing it. */
import { imresizeTaps } from '@limpid/core/pixels';
import {
  add,
  axisMap,
  floor,
  flowWarp,
  mul,
  narrow,
  resampleAxis,
  square,
  sub,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

const AXES = [1, 2];

/** MATLAB's bicubic `imresize`, which shrinks as the training inputs were shrunk. */
export function resize(image: Tensor4D, scale: number): Tensor4D {
  const along = (x: Tensor4D, axis: number): Tensor4D => {
    const taps = imresizeTaps(x.shape[axis], scale);
    const map = axisMap(x.shape[axis], taps.length, (position) => taps[position]);
    return resampleAxis(x, axis, map);
  };
  // Whole rows blend fastest, so they get the larger image.
  return tidy(() => (scale < 1 ? AXES : AXES.toReversed()).reduce(along, image));
}

/**
 * Warps as `flowWarp` does, but exactly to second order. A bilinear reading at a fraction `f` of a
 * pixel blurs by a variance of `f (1 − f)`, which would wear detail away from frame to frame.
 */
export function sharpWarp(image: Tensor4D, flow: Tensor4D): Tensor4D {
  return tidy(() => {
    const warped = flowWarp(image, flow, { paddingMode: 'border' });
    const fraction = sub(flow, floor(flow));
    const variance = sub(fraction, square(fraction));
    const [down, across] = AXES.map((axis) =>
      mul(halfCurvature(warped, axis), narrow(variance, 3, 2 - axis, 1)),
    );
    return sub(warped, add(down, across));
  });
}

function halfCurvature(image: Tensor4D, axis: number): Tensor4D {
  const length = image.shape[axis];
  const map = axisMap(length, length, (position) => [
    [Math.max(position - 1, 0), 0.5],
    [position, -1],
    [Math.min(position + 1, length - 1), 0.5],
  ]);
  return resampleAxis(image, axis, map);
}
