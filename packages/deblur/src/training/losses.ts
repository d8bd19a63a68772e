import { add, log, mean, mul, reshape, square, sub, sum, type Tensor, tidy } from '@limpid/ops';

import { KERNEL_AREA } from '../blur-kernel.js';

const TINY = 1e-8;
const DECIBELS = 10 / Math.LN10;

/** Twice the KL divergence from a standard normal code, summed over the batch, as KernelWizard has it. */
export function klTerm(centre: Tensor, sigma: Tensor): Tensor {
  return tidy(() => {
    const variance = square(sigma);
    return sum(sub(add(square(centre), variance), add(log(add(variance, TINY)), 1)));
  });
}

/**
 * The mean cross-entropy of kernels with the true ones, of which there is one for each image. A true
 * kernel of zeros stands for an unknown one, and adds nothing.
 */
export function kernelCrossEntropy(kernels: Tensor, truth: Tensor): Tensor {
  const shape = [truth.shape[0], -1, KERNEL_AREA];
  return tidy(() => {
    const surprise = mul(log(add(reshape(kernels, shape), TINY)), -1);
    return mean(sum(mul(surprise, reshape(truth, shape)), 2));
  });
}

/**
 * Minus the mean PSNR of the images, levelling off towards `enough` decibels. Without that limit the
 * sharp samples, whose error can fall to nothing, would rule the gradient.
 */
export function cappedPsnrLoss(prediction: Tensor, target: Tensor, enough: number): Tensor {
  return tidy(() => {
    const errors = mean(square(sub(prediction, target)), [1, 2, 3]);
    return mul(mean(log(add(errors, 10 ** (-enough / 10)))), DECIBELS);
  });
}
