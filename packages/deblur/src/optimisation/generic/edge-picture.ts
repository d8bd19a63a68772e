/** The picture of few, sharp edges that a blur would turn into a photo (Xu et al., 2013). */
import {
  add,
  addScaled,
  axisMap,
  dispose,
  div,
  greater,
  mul,
  resampleAxis,
  reshape,
  roll,
  square,
  sub,
  sum,
  tensor,
  type Tensor,
  type Tensor3D,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

import { KERNEL_RADIUS, KERNEL_SIDE } from '../../blur-kernel.js';
import {
  fromSpectrum,
  multiplySpectra,
  power,
  type Sampling,
  toSpectrum,
} from '../../networks/fourier.js';

/** The squared error that one pixel of edge is worth. */
const EDGE_COST = 2e-3;
const COUPLING_GROWTH = 3;
const LAST_COUPLING = 30;

/**
 * Minimises `‖kernel ∗ x − blurry‖² + cost · (the pixels of x with a slope)`. It takes turns to drop
 * weak slopes and to solve for x, with the two tied ever more tightly.
 *
 * @param blurry Grey, of [1, height, width, 1].
 * @returns The same, with a margin of the kernel's radius.
 */
export function edgePicture(blurry: Tensor4D, kernel: Tensor): Tensor4D {
  return tidy(() => {
    const periodic = joinEnds(joinEnds(blurry, 1), 2);
    const [, height, width] = periodic.shape;
    const [rows, columns] = [height, width].map((period) => ({ period, length: period }));
    const responseOf = (filters: Tensor, side: number, first: number): Tensor4D => {
      const [down, across] = [rows, columns].map(({ period }): Sampling => ({
        period,
        length: side,
        first,
      }));
      return toSpectrum(reshape(filters, [-1, side, side]), down, across);
    };

    let x: Tensor3D = reshape(periodic, [1, height, width]);
    const response = responseOf(kernel, KERNEL_SIDE, -KERNEL_RADIUS);
    const evidence = multiplySpectra(toSpectrum(x, rows, columns), response, { conjugate: true });
    const gain = power(response);
    const roughness = sum(power(responseOf(tensor([-1, 1, 0, 0, -1, 0, 1, 0], [8]), 2, 0)), 0, {
      keepDims: true,
    });

    for (let coupling = 2 * EDGE_COST; coupling < LAST_COUPLING; coupling *= COUPLING_GROWTH) {
      const before = x;
      x = tidy(() => {
        const pull = toSpectrum(pullOfStrongSlopes(before, EDGE_COST / coupling), rows, columns);
        const spectrum = div(
          addScaled(evidence, pull, coupling),
          addScaled(gain, roughness, coupling),
        );
        return fromSpectrum(spectrum, rows, columns);
      });
      dispose(before);
    }
    return reshape(x, [1, height, width, 1]);
  });
}

/** The transpose of taking slopes, applied to those whose square is above the threshold. */
function pullOfStrongSlopes(x: Tensor3D, threshold: number): Tensor3D {
  const slopes = [1, 2].map((axis) => sub(roll(x, -1, axis), x));
  const isStrong = greater(add(square(slopes[0]), square(slopes[1])), threshold);
  const [down, across] = slopes.map((slope, index) => {
    const kept = mul(slope, isStrong);
    return sub(roll(kept, 1, index + 1), kept);
  });
  return add(down, across);
}

/** Adds a margin that fades from one end to the other, since a Fourier transform joins the two. */
function joinEnds(image: Tensor4D, axis: number): Tensor4D {
  const length = image.shape[axis];
  const period = length + 2 * KERNEL_RADIUS;
  const map = axisMap(length, period, (position) => {
    const source = (position - KERNEL_RADIUS + period) % period;
    const share = (source - length + 0.5) / (2 * KERNEL_RADIUS);
    return source < length
      ? [[source, 1]]
      : [
          [length - 1, 1 - share],
          [0, share],
        ];
  });
  return resampleAxis(image, axis, map);
}
