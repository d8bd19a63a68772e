import {
  conv2d,
  type Operand,
  type Pair,
  spectralNorm,
  type SpectralNormOptions,
  type Tensor4D,
  type Variable,
} from '@limpid/ops';

import { Conv2d, type Conv2dLayerOptions, type Features } from './conv2d.js';
import { initialValues } from './initialisers.js';
import { buffer } from './module.js';
import { orthogonal } from './orthogonal.js';

export type SpectralNormConv2dOptions = Conv2dLayerOptions & SpectralNormOptions;

/**
 * A convolution whose weight is divided by its largest singular value, with the keys that
 * `torch.nn.utils.spectral_norm` gives. Each call in training refines the estimate of that value.
 */
export class SpectralNormConv2d extends Conv2d {
  readonly u: Variable;
  readonly v: Variable;
  private readonly estimation: SpectralNormOptions;

  constructor(
    inputChannels: number,
    outputChannels: number,
    kernelSize: number | Pair,
    { iterations, epsilon, ...given }: SpectralNormConv2dOptions = {},
  ) {
    super(inputChannels, outputChannels, kernelSize, given);
    this.u = randomDirection(outputChannels);
    this.v = randomDirection(this.weight.size / outputChannels);
    this.estimation = { iterations, epsilon };
  }

  protected override forward(input: Features, slope: Operand | undefined = this.slope): Tensor4D {
    const weight = spectralNorm(
      this.weight,
      this,
      this.training ? this.estimation : { iterations: 0 },
    );
    return conv2d(input, weight, { ...this.options, bias: this.bias, slope });
  }

  protected override fields(): [string, unknown][] {
    const { bias, weight, u, v } = this;
    return Object.entries({ bias, weight_orig: weight, weight_u: u, weight_v: v });
  }
}

function randomDirection(length: number): Variable {
  return buffer(() => initialValues([length], orthogonal()));
}
