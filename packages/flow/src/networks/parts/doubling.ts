import { ConvTranspose2d, type WeightOptions } from '@limpid/core/nn';

/** With this kernel and geometry, a transposed convolution exactly doubles an image. */
export const DOUBLING_KERNEL = 4;
export const DOUBLING = { stride: 2, padding: 1 };

export function doubling(inputs: number, outputs: number, options: WeightOptions): ConvTranspose2d {
  return new ConvTranspose2d(inputs, outputs, DOUBLING_KERNEL, { ...DOUBLING, ...options });
}
