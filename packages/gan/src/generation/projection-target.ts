/** The picture that projection aims at, and how far another is from it. */
import { crop, resize, toFloat, toGrey, toPixelArray, toRgb } from '@limpid/core/pixels';
import { type Image, readImage } from '@limpid/fileio/image';
import type { LearnedMetric } from '@limpid/metrics';
import {
  adaptiveAvgPool2d,
  concat,
  mean,
  square,
  sub,
  tensor,
  type Tensor,
  type Tensor4D,
} from '@limpid/ops';

import type { GeneratorFacts } from './sampler.js';

/** Of two images from 0 to 1, as one number. */
export type Distance = (image: Tensor4D, target: Tensor4D) => Tensor;

/** The paper compares larger images at this side. */
const LPIPS_SIDE = 256;

export const pixelDistance: Distance = (image, target) => mean(square(sub(image, target)));

export function perceptualDistance(lpips: LearnedMetric): Distance {
  const prepared = (image: Tensor4D): Tensor4D => {
    const small = image.shape[1] > LPIPS_SIDE ? adaptiveAvgPool2d(image, LPIPS_SIDE) : image;
    return small.shape[3] === 1 ? concat([small, small, small]) : small;
  };
  return (image, target) => mean(lpips.call(prepared(image), prepared(target)));
}

/** The image's central square, at the generator's size and in its channels, from 0 to 1. */
export async function targetOf(image: Image, facts: GeneratorFacts): Promise<Tensor4D> {
  // PPM has neither alpha nor a profile, so this lays the image over white and brings it to sRGB.
  const plain = toPixelArray(await readImage(await image.encode('ppm')));

  const side = Math.min(image.width, image.height);
  const [top, left] = [image.height, image.width].map((length) => Math.floor((length - side) / 2));
  const middle = crop(plain, { top, left, width: side, height: side });
  const scaled = toFloat(resize(middle, facts, { filter: 'lanczos', like: 'pillow' }));

  const { data } = facts.channels === 1 ? toGrey(scaled) : toRgb(scaled);
  return tensor(data as Float32Array, [1, facts.height, facts.width, facts.channels]);
}
