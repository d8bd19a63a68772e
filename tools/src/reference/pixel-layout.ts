import type { PixelArray } from '@limpid/core/contracts';

import type { PlainArray } from './adapter.js';

/** One image of an HW, CHW or NCHW array whose white is `white`. */
export function toPixels({ shape, data }: PlainArray, white: number, image = 0): PixelArray {
  const [channels, height, width] = [1, ...shape].slice(-3);
  const area = height * width;
  const values = Float32Array.from(
    { length: area * channels },
    (_, i) => data[(image * channels + (i % channels)) * area + Math.floor(i / channels)] / white,
  );
  return { shape: [height, width, channels], data: values };
}

export function toPlanes({ shape: [height, width, channels], data }: PixelArray): PlainArray {
  const area = height * width;
  const values = Array.from(data, (_, i) => data[(i % area) * channels + Math.floor(i / area)]);
  return { shape: [channels, height, width], data: values };
}
