/** Least-squares flow in a window (Lucas and Kanade, 1981), on features and with robust weights. */
import {
  add,
  concat,
  detach,
  div,
  flowWarp,
  mul,
  ones,
  split,
  square,
  sub,
  sum,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

import { slope, smooth } from './filters.js';

const WINDOW_RADIUS = 3;

/** In 1 / pixels². It holds the flow still where, or in the direction that, there is no texture. */
const DAMPING = 0.1;

/** What a step needs of the two frames. None of it depends on the flow. */
export interface Linearisation {
  readonly first: Tensor4D;
  readonly second: Tensor4D;
  readonly slopeX: Tensor4D;
  readonly slopeY: Tensor4D;
  /** The entries xx, xy and yy of each pixel's structure tensor. */
  readonly structure: readonly Tensor4D[];
}

export interface Step {
  readonly flow: Tensor4D;
  /** How firmly the window fixes the flow: in its best direction, in its worst, and at all. */
  readonly certainty: Tensor4D;
}

export function linearise(first: Tensor4D, second: Tensor4D): Linearisation {
  const [slopeX, slopeY] = [slope(first, 2), slope(first, 1)];
  const structure = [dot(slopeX, slopeX), dot(slopeX, slopeY), dot(slopeY, slopeY)];
  return { first, second, slopeX, slopeY, structure };
}

/** The squared distance between each pixel's features and those that `flow` leads it to. */
export function mismatch(frames: Linearisation, flow: Tensor4D): Tensor4D {
  return tidy(() => {
    const residual = residualOf(frames, flow);
    return dot(residual, residual);
  });
}

/** One Gauss-Newton step. Each pixel of a window is linearised about its own flow. */
export function stepFrom(frames: Linearisation, flow: Tensor4D): Step {
  return tidy(() => {
    const [u, v] = split(flow, 2);
    const inView = flowWarp(ones(u.shape), flow);
    const [xx, xy, yy, towardsX, towardsY] = split(normalEquations(frames, flow, inView), 5);

    const restX = sub(towardsX, add(mul(xx, u), mul(xy, v)));
    const restY = sub(towardsY, add(mul(xy, u), mul(yy, v)));
    const [dampedXx, dampedYy] = [add(xx, DAMPING), add(yy, DAMPING)];
    const determinant = sub(mul(dampedXx, dampedYy), square(xy));
    const change = [
      sub(mul(dampedYy, restX), mul(xy, restY)),
      sub(mul(dampedXx, restY), mul(xy, restX)),
    ].map((scaled) => div(scaled, determinant));

    const trace = add(dampedXx, dampedYy);
    return {
      flow: add(flow, concat(change)),
      certainty: detach(concat([trace, div(determinant, trace), inView])),
    };
  });
}

/** The matrix's three entries and the right-hand side's two, averaged over each window. */
function normalEquations(frames: Linearisation, flow: Tensor4D, inView: Tensor4D): Tensor4D {
  return tidy(() => {
    const [xx, xy, yy] = frames.structure;
    const [u, v] = split(flow, 2);
    const residual = residualOf(frames, flow);
    const towardsX = sub(add(mul(xx, u), mul(xy, v)), dot(frames.slopeX, residual));
    const towardsY = sub(add(mul(xy, u), mul(yy, v)), dot(frames.slopeY, residual));

    // Cauchy's weight. The features learn the scale at which a pixel becomes an outlier.
    const weight = div(inView, add(dot(residual, residual), 1));
    const terms = [xx, xy, yy, towardsX, towardsY].map((term) => mul(term, weight));
    return smooth(concat(terms), WINDOW_RADIUS);
  });
}

function residualOf({ first, second }: Linearisation, flow: Tensor4D): Tensor4D {
  return sub(flowWarp(second, flow, { paddingMode: 'border' }), first);
}

/** Over the channels of each pixel. */
export function dot(a: Tensor4D, b: Tensor4D): Tensor4D {
  return tidy(() => sum(mul(a, b), 3, { keepDims: true }) as Tensor4D);
}
