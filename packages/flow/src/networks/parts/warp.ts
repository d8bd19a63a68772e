import {
  flowWarp,
  greater,
  maximum,
  mul,
  ones,
  sqrt,
  square,
  sub,
  sum,
  type Tensor4D,
  tidy,
  withoutGradients,
} from '@limpid/ops';
import { z } from 'zod';

import { partType } from './options.js';

export const warpCfg = z.strictObject({
  type: partType('Warp'),
  mode: z.enum(['bilinear', 'nearest']).default('bilinear'),
  paddingMode: z.enum(['zeros', 'border', 'reflection']).default('zeros'),
  alignCorners: z.boolean().default(false),
  /** Drops a sample that lies partly outside the image. */
  useMask: z.boolean().default(true),
});
export type WarpCfg = z.output<typeof warpCfg>;

/** What every official config but FlowNet2's warps with. */
export const alignedWarpCfg = warpCfg.prefault({ alignCorners: true });

/** The share of a sample that must come from inside the image. */
const WHOLE = 0.9999;

/** Keeps the slope of a square root finite, and is too small to change a length. */
const LEAST_SQUARE = 1e-30;

/** Reads each pixel of the result from where the flow, in pixels, points in `x`. */
export function warp(x: Tensor4D, flow: Tensor4D, { useMask, ...options }: WarpCfg): Tensor4D {
  // With any other padding, no sample has a part outside.
  if (!useMask || options.paddingMode !== 'zeros') {
    return flowWarp(x, flow, options);
  }

  return tidy(() => {
    const [batch, height, width] = x.shape;
    const inside = withoutGradients(() => flowWarp(ones([batch, height, width, 1]), flow, options));
    return mul(flowWarp(x, flow, options), greater(inside, WHOLE));
  });
}

/** The length of each pixel's vector. As in PyTorch, a zero vector gets a zero gradient. */
export function pixelLengths(x: Tensor4D): Tensor4D {
  return tidy(() => {
    const squares = sum(square(x), 3, { keepDims: true }) as Tensor4D;
    return sqrt(maximum(squares, LEAST_SQUARE));
  });
}

/** How far a warped second frame is from the first, at each pixel. */
export function brightnessError(first: Tensor4D, warped: Tensor4D): Tensor4D {
  return tidy(() => pixelLengths(sub(first, warped)));
}
