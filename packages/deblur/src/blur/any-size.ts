/** A kernel space on tensors of any size, whatever sizes its network can take. */
import { interpolate, pad, slice, type Tensor4D, tidy } from '@limpid/ops';

import type { KernelSpace } from '../networks/kernel-space.js';

/** Blurs with a code of any grid. Gradients reach both the picture and the code. */
export function applyCode(space: KernelSpace, sharp: Tensor4D, code: Tensor4D): Tensor4D {
  const { sizeMultiple } = space;
  if (sizeMultiple === 1) {
    return space.adaptKernel(sharp, code);
  }

  return withPadding(sharp, sizeMultiple, (padded) => {
    const size = [padded.shape[1] / sizeMultiple, padded.shape[2] / sizeMultiple] as const;
    const fits = size[0] === code.shape[1] && size[1] === code.shape[2];
    return space.adaptKernel(padded, fits ? code : interpolate(code, { size }));
  });
}

/** Runs what needs sides of a multiple on an image that is reflected out to one, and crops the result. */
export function withPadding(
  image: Tensor4D,
  multiple: number,
  run: (padded: Tensor4D) => Tensor4D,
): Tensor4D {
  return tidy(() => {
    const padded = padTo(image, (side) => roundUp(side, multiple));
    return padded === image ? run(image) : slice(run(padded), [0, 0, 0, 0], image.shape);
  });
}

/** The side that a picture is padded to before its blur is extracted. */
export function extractionSide({ sizeMultiple, smallestPair }: KernelSpace, side: number): number {
  return roundUp(Math.max(side, smallestPair), sizeMultiple);
}

export function extractCode(
  space: KernelSpace,
  sharp: Tensor4D,
  blurry: Tensor4D,
): { mean: Tensor4D; sigma: Tensor4D } {
  const padded = (x: Tensor4D): Tensor4D => padTo(x, (side) => extractionSide(space, side));
  return tidy(() => space.call(padded(sharp), padded(blurry)));
}

function padTo(x: Tensor4D, sideFor: (side: number) => number): Tensor4D {
  const [below, beside] = [x.shape[1], x.shape[2]].map((side) => sideFor(side) - side);
  return below + beside === 0 ? x : pad(x, [0, beside, 0, below], { mode: 'reflect' });
}

function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}
