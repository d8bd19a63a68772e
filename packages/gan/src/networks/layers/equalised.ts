/**
 * Layers with an equalised learning rate (Karras et al., 2018): a weight is stored with unit
 * variance and scaled as it is used, so that Adam moves every layer at the same pace.
 */
import { chain, constant, Module, normal, parameter } from '@limpid/core/nn';
import {
  conv2d,
  type Conv2dOptions,
  div,
  mul,
  reshape,
  type Tensor,
  type Tensor2D,
  type Tensor4D,
  tidy,
  type Variable,
} from '@limpid/ops';

/** The slope of every leaky ReLU in these networks. */
export const LEAK = 0.2;
/** What keeps the variance through a rectifier. */
export const RECTIFIER_GAIN = Math.SQRT2;

export interface ScaledConvOptions extends Omit<Conv2dOptions, 'slope'> {
  /** Multiplies the weight. */
  scale: number;
  /** Multiplies the result. */
  gain?: number;
  slope?: number | undefined;
}

/**
 * `gain · leakyRelu(conv(x, scale · weight) + bias)`. A leaky ReLU commutes with a positive factor,
 * so both factors go on the weight or on the result, whichever is cheaper.
 */
export function scaledConv(x: Tensor4D, weight: Tensor, given: ScaledConvOptions): Tensor4D {
  const { scale, gain = 1, bias, ...options } = given;
  const [outputs] = weight.shape;
  const results = (x.size / x.shape[3]) * outputs;

  return tidy(() => {
    if (weight.size * REPACKING_COST < results) {
      return conv2d(x, mul(weight, scale * gain), { ...options, bias: bias && mul(bias, gain) });
    }
    return chain(x, [
      (input) => conv2d(input, weight, { ...options, bias: bias && div(bias, scale) }),
      (y) => mul(y, scale * gain),
    ]);
  });
}

/** A scaled weight must be packed anew, which costs about this many plain passes over it. */
const REPACKING_COST = 16;

export interface EqualisedLinearOptions {
  /** Multiplies the weight, beside `1 / √inputs`. */
  weightGain?: number;
  /** Slows the layer's learning by this factor. */
  rate?: number;
  /** The bias at the start, or what gives it for each output. `false` leaves it out. */
  bias?: number | ((output: number) => number) | false;
  /** The deviation of the weight at the start. */
  deviation?: number;
  /** Applies a leaky ReLU, and then this gain. */
  activationGain?: number;
  /** Upstream has three names for the weight. */
  weightKey?: 'linear.weight_orig' | 'weight_orig' | 'weight';
}

export class EqualisedLinear extends Module<[Tensor2D], Tensor2D> {
  private readonly weight: Variable;
  private readonly bias: Variable | undefined;
  private readonly options: EqualisedLinearOptions;

  constructor(inputs: number, outputs: number, options: EqualisedLinearOptions = {}) {
    super();
    const { rate = 1, bias = 0, deviation = 1 } = options;
    this.options = options;
    this.weight = parameter([outputs, inputs], normal(0, deviation / rate));
    if (bias !== false) {
      this.bias = parameter([outputs], typeof bias === 'number' ? constant(bias) : () => bias);
    }
  }

  protected forward(x: Tensor2D): Tensor2D {
    const { weightGain = 1, rate = 1, activationGain } = this.options;
    const [outputs, inputs] = this.weight.shape as number[];

    const y = scaledConv(asPixels(x), reshape(this.weight, [outputs, inputs, 1, 1]), {
      scale: (weightGain * rate) / Math.sqrt(inputs),
      bias: this.bias && rate !== 1 ? mul(this.bias, rate) : this.bias,
      ...(activationGain && { slope: LEAK, gain: activationGain }),
    });
    return reshape(y, [x.shape[0], outputs]);
  }

  protected override fields(): [string, unknown][] {
    return [
      ['bias', this.bias],
      [this.options.weightKey ?? 'linear.weight_orig', this.weight],
    ];
  }
}

export interface EqualisedConvOptions {
  /** Multiplies the weight, beside one over the root of its fan-in. */
  weightGain?: number;
  /** By default, what keeps the size. */
  padding?: number;
  stride?: number;
  /** Whether a leaky ReLU follows. */
  activates?: boolean;
}

/** The convolution of PGGAN and StyleGAN1. */
export class EqualisedConv extends Module {
  private readonly weight: Variable;
  private readonly bias: Variable;
  private readonly options: ScaledConvOptions;

  constructor(inputs: number, outputs: number, kernel: number, given: EqualisedConvOptions = {}) {
    super();
    const { weightGain = RECTIFIER_GAIN, padding = Math.floor(kernel / 2), activates } = given;
    this.weight = parameter([outputs, inputs, kernel, kernel], normal(0, 1));
    this.bias = parameter([outputs], constant(0));
    this.options = {
      scale: weightGain / Math.sqrt(inputs * kernel ** 2),
      padding,
      stride: given.stride ?? 1,
      slope: activates ? LEAK : undefined,
    };
  }

  protected forward(x: Tensor4D): Tensor4D {
    return scaledConv(x, this.weight, { ...this.options, bias: this.bias });
  }

  protected override fields(): [string, unknown][] {
    return [
      ['conv.bias', this.bias],
      ['conv.weight_orig', this.weight],
    ];
  }
}

/** Vectors of [batch, size] as images of one pixel, which broadcast over a batch of images. */
export function asPixels(vectors: Tensor2D): Tensor4D {
  return reshape(vectors, [vectors.shape[0], 1, 1, vectors.shape[1]]);
}
