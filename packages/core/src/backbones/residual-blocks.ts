/** ResNet's blocks (He et al., 2016), under the keys that torchvision and HRNet give them. */
import { add, relu, type Tensor4D } from '@limpid/ops';

import { BatchNorm2d, chain, Conv2d, type Layer, Module, ReLU, Sequential } from '../nn/index.js';

export type NormFactory = (channels: number) => Layer;

export const batchNormOf: NormFactory = (channels) => new BatchNorm2d(channels);

export interface ConvNormOptions {
  stride?: number;
  norm?: NormFactory;
  /** Ends with a ReLU. */
  rectify?: boolean;
}

/** A convolution with no bias, and a norm. */
export function convNorm(
  inputs: number,
  outputs: number,
  kernelSize: number,
  { stride = 1, norm = batchNormOf, rectify = false }: ConvNormOptions = {},
): Sequential {
  const conv = new Conv2d(inputs, outputs, kernelSize, { stride, bias: false });
  return new Sequential([conv, norm(outputs), ...(rectify ? [new ReLU()] : [])]);
}

/** Two 3×3 convolutions and a skip. */
export class BasicBlock extends Module {
  private readonly conv1: Conv2d;
  private readonly bn1: Layer;
  private readonly conv2: Conv2d;
  private readonly bn2: Layer;

  constructor(channels: number, norm = batchNormOf) {
    super();
    this.conv1 = new Conv2d(channels, channels, 3, { bias: false });
    this.bn1 = norm(channels);
    this.conv2 = new Conv2d(channels, channels, 3, { bias: false });
    this.bn2 = norm(channels);
  }

  protected forward(x: Tensor4D): Tensor4D {
    return relu(add(x, chain(x, [this.conv1, this.bn1, relu, this.conv2, this.bn2])));
  }
}

/** A 3×3 convolution of `width` channels between two 1×1, and a skip. */
export class Bottleneck extends Module {
  /** Its output has this many times `width` channels. */
  static readonly EXPANSION = 4;

  private readonly conv1: Conv2d;
  private readonly bn1: Layer;
  private readonly conv2: Conv2d;
  private readonly bn2: Layer;
  private readonly conv3: Conv2d;
  private readonly bn3: Layer;
  private readonly downsample: Layer | undefined;

  constructor(inputs: number, width: number, norm = batchNormOf) {
    super();
    const outputs = width * Bottleneck.EXPANSION;
    this.conv1 = new Conv2d(inputs, width, 1, { bias: false });
    this.bn1 = norm(width);
    this.conv2 = new Conv2d(width, width, 3, { bias: false });
    this.bn2 = norm(width);
    this.conv3 = new Conv2d(width, outputs, 1, { bias: false });
    this.bn3 = norm(outputs);
    this.downsample = inputs === outputs ? undefined : convNorm(inputs, outputs, 1, { norm });
  }

  protected forward(x: Tensor4D): Tensor4D {
    const { conv1, bn1, conv2, bn2, conv3, bn3 } = this;
    const residual = chain(x, [conv1, bn1, relu, conv2, bn2, relu, conv3, bn3]);
    return relu(add(this.downsample?.call(x) ?? x, residual));
  }
}
