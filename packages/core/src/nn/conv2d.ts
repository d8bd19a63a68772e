import {
  conv2d,
  type ConvOptions,
  type Operand,
  type Pair,
  type Tensor4D,
  toPair,
  type Variable,
} from '@limpid/ops';

import { constant, type Initialiser, layerDefault, parameter } from './initialisers.js';
import { Module } from './module.js';

export interface Conv2dLayerOptions extends ConvOptions {
  bias?: boolean;
  /** A ReLU, or a leaky ReLU with a slope, applied to the result. */
  activation?: 'relu' | { slope: number };
  /** Draws the weight, and starts the bias at zero. Without it, both start as in PyTorch. */
  initialiser?: Initialiser;
}

/** One image, or several that count as their concatenation along the channels. */
type Features = Tensor4D | readonly Tensor4D[];

/** A 2D convolution. Unless told otherwise, it pads so that an odd kernel keeps the size. */
export class Conv2d extends Module<[input: Features, slope?: Operand]> {
  readonly weight: Variable;
  readonly bias: Variable | undefined;
  readonly options: Readonly<Required<ConvOptions>>;
  /** The slope of the layer's own activation, where it has one. */
  readonly slope: number | undefined;

  constructor(
    inputChannels: number,
    outputChannels: number,
    kernelSize: number | Pair,
    given: Conv2dLayerOptions = {},
  ) {
    super();
    const { stride = 1, dilation = 1, groups = 1, bias = true, activation, initialiser } = given;
    if (inputChannels % groups !== 0 || outputChannels % groups !== 0) {
      throw new RangeError(
        `${inputChannels} and ${outputChannels} channels do not divide into ${groups} groups`,
      );
    }

    const kernel = toPair(kernelSize);
    const padding = given.padding ?? samePadding(kernel, toPair(dilation));
    this.options = { stride, padding, dilation, groups };
    this.slope = activation === 'relu' ? 0 : activation?.slope;

    const shape = [outputChannels, inputChannels / groups, ...kernel];
    this.weight = parameter(shape, initialiser ?? layerDefault(shape));
    this.bias = bias
      ? parameter([outputChannels], initialiser ? constant(0) : layerDefault(shape))
      : undefined;
  }

  /** A `slope` replaces the layer's own activation. */
  protected forward(input: Features, slope: Operand | undefined = this.slope): Tensor4D {
    return conv2d(input, this.weight, { ...this.options, bias: this.bias, slope });
  }
}

function samePadding(kernel: Pair, dilation: Pair): Pair {
  const half = (axis: number): number => Math.floor(((kernel[axis] - 1) * dilation[axis]) / 2);
  return [half(0), half(1)];
}
