import {
  type ConvOptions,
  deformConv2d,
  type Pair,
  sizeOf,
  type Tensor4D,
  toPair,
  type Variable,
} from '@limpid/ops';

import { convOptions, convWeightShape } from './conv-settings.js';
import { kaimingUniform, parameter, uniform, weightAndBias } from './initialisers.js';
import { Module } from './module.js';

export interface DeformConv2dLayerOptions extends ConvOptions {
  /** Runs of input channels that each have offsets of their own. */
  deformGroups?: number;
}

/** Deformable convolution v1, which has no bias. It pads as `Conv2d` does, and starts as in MMCV. */
export class DeformConv2d extends Module<[x: Tensor4D, offset: Tensor4D]> {
  readonly weight: Variable;
  readonly options: Readonly<DeformConv2dLayerOptions>;

  constructor(
    inputChannels: number,
    outputChannels: number,
    kernelSize: number | Pair,
    given: DeformConv2dLayerOptions = {},
  ) {
    super();
    const kernel = toPair(kernelSize);
    this.options = { ...convOptions(kernel, given), deformGroups: given.deformGroups };

    const shape = convWeightShape(inputChannels, outputChannels, kernel, given.groups);
    this.weight = parameter(shape, kaimingUniform());
  }

  protected forward(x: Tensor4D, offset: Tensor4D): Tensor4D {
    return deformConv2d(x, offset, this.weight, this.options);
  }
}

/** Deformable convolution v2, in which a mask scales each sample. */
export class ModulatedDeformConv2d extends Module<[x: Tensor4D, offset: Tensor4D, mask: Tensor4D]> {
  readonly weight: Variable;
  readonly bias: Variable | undefined;
  readonly options: Readonly<DeformConv2dLayerOptions>;

  constructor(
    inputChannels: number,
    outputChannels: number,
    kernelSize: number | Pair,
    { bias, ...given }: DeformConv2dLayerOptions & { bias?: boolean } = {},
  ) {
    super();
    const kernel = toPair(kernelSize);
    this.options = { ...convOptions(kernel, given), deformGroups: given.deformGroups };

    const shape = convWeightShape(inputChannels, outputChannels, kernel, given.groups);
    // MMCV counts every input channel here, whatever the groups.
    const bound = 1 / Math.sqrt(inputChannels * sizeOf(kernel));
    const initialiser = uniform(-bound, bound);
    [this.weight, this.bias] = weightAndBias(shape, outputChannels, { bias, initialiser });
  }

  protected forward(x: Tensor4D, offset: Tensor4D, mask: Tensor4D): Tensor4D {
    return deformConv2d(x, offset, this.weight, { ...this.options, mask, bias: this.bias });
  }
}
