import { Module } from '@limpid/core/nn';
import type { Descriptor } from '@limpid/core/weights';
import { type Tensor4D, tidy } from '@limpid/ops';

/** The side, in pixels, of the part of a pair that one cell of a code describes. */
export const CODE_CELL = 128;

/** A normal distribution over codes. Each part is [batch, rows, columns, kernelDim]. */
export interface KernelCode {
  readonly mean: Tensor4D;
  /** Zeros without a VAE. It can have either sign. */
  readonly sigma: Tensor4D;
}

/**
 * An encoded space of blur kernels (Tran et al., 2021). Calling it extracts the code of the blur that
 * leads from a sharp image to a blurry one, and `adaptKernel` applies a code to any image. Images are
 * RGB from 0 to 1.
 */
export abstract class KernelSpace extends Module<[sharp: Tensor4D, blurry: Tensor4D], KernelCode> {
  abstract readonly kernelDim: number;
  /** Whether codes were trained to be standard normal, so that new ones can be drawn. */
  abstract readonly useVae: boolean;
  /** What must divide the sides of an image that `adaptKernel` takes. */
  abstract readonly sizeMultiple: number;
  /** The shortest side that a pair may have. */
  abstract readonly smallestPair: number;

  /** Blurs an image by a code. The result is not clamped. */
  adaptKernel(sharp: Tensor4D, code: Tensor4D): Tensor4D {
    return tidy(() => this.blur(sharp, code));
  }

  protected abstract blur(sharp: Tensor4D, code: Tensor4D): Tensor4D;
}

export function describeKernelSpace(channels: number, sizeMultiple: number): Descriptor {
  return {
    task: 'blur',
    scale: 1,
    inputChannels: channels,
    outputChannels: channels,
    sizeMultiple,
    tiling: { size: 0, overlap: 0 },
  };
}
