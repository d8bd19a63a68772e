/**
 * A modulated convolution (Karras et al., 2020) scales a weight's inputs by each image's styles,
 * and then normalises its outputs. Here both factors go on the activations, so a whole batch shares
 * one weight, which stays packed for the fast kernels.
 */
import {
  add,
  conv2d,
  div,
  matMul,
  mul,
  type Operand,
  remembered,
  reshape,
  sqrt,
  square,
  sum,
  type Tensor,
  type Tensor2D,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

import { asPixels } from '../layers/equalised.js';

const EPSILON = 1e-8;

/** The sum of squares of each kernel of a weight, as a weight of [outputs, inputs, 1, 1]. */
export function kernelEnergies(weight: Tensor4D): Tensor {
  return remembered(weight, 'kernel energies', () =>
    sum(square(weight), [2, 3], { keepDims: true }),
  );
}

/**
 * What turns the convolution of `x · styles` by the raw weight into that of `x` by the demodulated
 * `weight · scale · styles`: a factor of [batch, 1, 1, outputs].
 */
export function demodulation(energies: Tensor, styles: Tensor2D, scale: Operand): Tensor4D {
  return tidy(() => {
    const raw = conv2d(asPixels(square(styles)), energies);
    const norms = sqrt(add(mul(mul(raw, scale), scale), EPSILON));
    return mul(div(1, norms), scale);
  });
}

/** A 1×1 modulated convolution to a few colours, where the weight is smaller than any image. */
export function modulatedColours(x: Tensor4D, weight: Tensor, styles: Tensor2D): Tensor4D {
  const [batch, height, width, channels] = x.shape;
  return tidy(() => {
    const weights = mul(reshape(styles, [batch, 1, channels]), reshape(weight, [-1, channels]));
    const colours = matMul(reshape(x, [batch, -1, channels]), weights, { transposeB: true });
    return reshape(colours, [batch, height, width, -1]);
  });
}
