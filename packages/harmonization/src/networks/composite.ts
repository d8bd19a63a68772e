import { interpolate, type Tensor4D } from '@limpid/ops';

import type { Size } from './lattice.js';

/** Pictures, and where their foregrounds are. */
export interface Composite {
  /** RGB, from −1 to 1. */
  readonly image: Tensor4D;
  /** One channel, from 0 to 1. It may be soft. */
  readonly mask: Tensor4D;
}

/** The three colours and the mask. */
export const COMPOSITE_CHANNELS = 4;

export function sizeOfComposite({ image }: Composite): Size {
  return { height: image.shape[1], width: image.shape[2] };
}

/** `bilinear` does not antialias. At the same size, the tensors are not copied. */
export function resizeComposite(
  { image, mask }: Composite,
  { height, width }: Size,
  mode: 'bilinear' | 'area' = 'bilinear',
): Composite {
  const resize = (x: Tensor4D): Tensor4D =>
    x.shape[1] === height && x.shape[2] === width
      ? x
      : interpolate(x, { size: [height, width], mode });
  return { image: resize(image), mask: resize(mask) };
}
