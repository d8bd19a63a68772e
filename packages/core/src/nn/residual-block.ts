import { addScaled, conv2d, type Tensor4D } from '@limpid/ops';

import { Conv2d } from './conv2d.js';
import { kaimingNormal } from './initialisers.js';
import { Module } from './module.js';

export interface ResidualBlockOptions {
  /** Multiplies the branch. */
  resScale?: number;
  /** Whether the branch starts near zero, as in ESRGAN, or with PyTorch's usual weights. */
  startsSmall?: boolean;
}

/** Two convolutions and a skip, without normalisation (Lim et al., 2017). */
export class ResidualBlock extends Module {
  private readonly conv1: Conv2d;
  private readonly conv2: Conv2d;
  private readonly resScale: number;

  constructor(features: number, { resScale = 1, startsSmall = true }: ResidualBlockOptions = {}) {
    super();
    const initialiser = startsSmall ? kaimingNormal({ scale: 0.1 }) : undefined;
    this.conv1 = new Conv2d(features, features, 3, { activation: 'relu', initialiser });
    this.conv2 = new Conv2d(features, features, 3, { initialiser });
    this.resScale = resScale;
  }

  protected forward(x: Tensor4D): Tensor4D {
    const hidden = this.conv1.call(x);
    if (this.resScale !== 1) {
      return addScaled(x, this.conv2.call(hidden), this.resScale);
    }
    // Inference adds the skip in the convolution's own pass over memory.
    const { weight, options, bias } = this.conv2;
    return conv2d(hidden, weight, { ...options, bias, residual: x });
  }
}
