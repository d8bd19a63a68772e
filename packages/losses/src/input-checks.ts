import { LimpidError } from '@limpid/fileio/base';
import { formatShape, isSameShape, type Tensor } from '@limpid/ops';

/** Broadcasting would hide a mismatch and train on the wrong thing. */
export function checkPair({ shape }: Tensor, target: Tensor): void {
  if (!isSameShape(shape, target.shape)) {
    throw new LimpidError(
      `a loss needs equal shapes, but the prediction is ${formatShape(shape)} and the target ${formatShape(target.shape)}`,
    );
  }
}

export function checkWeight(
  { shape }: Tensor,
  weight: Tensor | undefined,
  what = 'a weight',
): void {
  const oneChannel = [...shape.slice(0, -1), 1];
  if (weight && !isSameShape(weight.shape, shape) && !isSameShape(weight.shape, oneChannel)) {
    throw new LimpidError(
      `expected ${what} of ${formatShape(shape)} or ${formatShape(oneChannel)}, received ${formatShape(weight.shape)}`,
    );
  }
}

/** For a loss that looks at whole images, where a weight for each pixel has no meaning. */
export function refuseWeight(loss: string, weight: Tensor | undefined): void {
  if (weight) {
    throw new LimpidError(`${loss} compares whole images, so it takes no weight or mask`);
  }
}

export function checkRgb(loss: string, { shape }: Tensor): void {
  if (shape.length !== 4 || shape[3] !== 3) {
    throw new LimpidError(`${loss} needs a batch of RGB images, received ${formatShape(shape)}`);
  }
}
