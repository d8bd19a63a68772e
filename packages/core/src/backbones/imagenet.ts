import { div, sub, tensor, type Tensor4D, tidy } from '@limpid/ops';

export const IMAGENET_MEAN: readonly number[] = [0.485, 0.456, 0.406];
export const IMAGENET_DEVIATION: readonly number[] = [0.229, 0.224, 0.225];

/** Brings RGB or grey pixels from 0 to 1 to the RGB values that torchvision's networks expect. */
export function normaliseForImageNet(image: Tensor4D): Tensor4D {
  return tidy(() => div(sub(image, tensor(IMAGENET_MEAN, [3])), tensor(IMAGENET_DEVIATION, [3])));
}
