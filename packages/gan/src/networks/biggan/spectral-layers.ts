/** Layers whose weight is divided by its largest singular value, in either of MMagic's two ways. */
import {
  buffer,
  constant,
  type Initialiser,
  initialValues,
  Module,
  orthogonal,
  parameter,
} from '@limpid/core/nn';
import { LimpidError } from '@limpid/fileio/base';
import {
  add,
  conv2d,
  div,
  indexSelect,
  matMul,
  maximum,
  ones,
  reshape,
  type Shape,
  sizeOf,
  spectralNorm,
  sqrt,
  square,
  sum,
  type Tensor,
  type Tensor2D,
  type Tensor4D,
  type Variable,
  withoutGradients,
} from '@limpid/ops';

export interface WeightStyle {
  /**
   * `torch` is PyTorch's, whose gradient also flows through the singular value. `ajbrock` is from
   * BigGAN-PyTorch: there the value is a constant, estimated anew at each call, even in inference.
   */
  readonly norm: 'torch' | 'ajbrock' | 'none';
  readonly epsilon: number;
  readonly initialiser: Initialiser;
}

type Estimate = { u: Variable; v: Variable } | { u0: Variable; sv0: Variable };

abstract class SpectralLayer<Inputs extends unknown[], Output> extends Module<Inputs, Output> {
  protected readonly bias: Variable | undefined;
  private readonly weight: Variable;
  private readonly estimate: Estimate | undefined;
  private readonly epsilon: number;

  constructor(shape: Shape, { norm, epsilon, initialiser }: WeightStyle, hasBias: boolean) {
    super();
    const [rows, ...rest] = shape;
    this.weight = parameter(shape, initialiser);
    this.bias = hasBias ? parameter([rows], constant(0)) : undefined;
    this.epsilon = epsilon;

    if (norm === 'torch') {
      this.estimate = { u: direction([rows]), v: direction([sizeOf(rest)]) };
    } else if (norm === 'ajbrock') {
      this.estimate = { u0: direction([1, rows]), sv0: buffer(() => ones([1])) };
    }
  }

  protected normalisedWeight(): Tensor {
    const { weight, estimate, epsilon, training } = this;
    if (!estimate) {
      return weight;
    }
    if ('u' in estimate) {
      return spectralNorm(weight, estimate, { iterations: training ? 1 : 0, epsilon });
    }

    const largest = withoutGradients(() => {
      const matrix = reshape(weight, [weight.shape[0], -1]);
      const v = unit(matMul<Tensor>(estimate.u0, matrix), epsilon);
      const image = matMul(v, matrix, { transposeB: true });
      const u = unit(image, epsilon);
      const value = reshape(matMul(image, u, { transposeB: true }), [1]);
      if (training) {
        estimate.u0.assign(u);
        estimate.sv0.assign(value);
      }
      return value;
    });
    return div(weight, largest);
  }

  protected override fields(): [string, unknown][] {
    const { weight, bias, estimate } = this;
    return Object.entries(
      estimate && 'u' in estimate
        ? { bias, weight_orig: weight, weight_u: estimate.u, weight_v: estimate.v }
        : { weight, bias, ...estimate },
    );
  }
}

function direction(shape: Shape): Variable {
  return buffer(() => initialValues(shape, orthogonal()));
}

function unit(row: Tensor, epsilon: number): Tensor {
  return div(row, maximum(sqrt(sum(square(row))), epsilon));
}

class Convolution extends SpectralLayer<[x: Tensor4D, slope?: number], Tensor4D> {
  protected forward(x: Tensor4D, slope?: number): Tensor4D {
    const weight = this.normalisedWeight();
    return conv2d(x, weight, { padding: (weight.shape[2]! - 1) / 2, bias: this.bias, slope });
  }
}

/** It keeps the size. As in MMagic, its keys are under `conv`. */
export class SpectralConv extends Module<[x: Tensor4D, slope?: number]> {
  private readonly conv: Convolution;

  constructor(inputs: number, outputs: number, kernel: 1 | 3, style: WeightStyle, bias = true) {
    super();
    this.conv = new Convolution([outputs, inputs, kernel, kernel], style, bias);
  }

  protected forward(x: Tensor4D, slope?: number): Tensor4D {
    return this.conv.call(x, slope);
  }
}

export class SpectralLinear extends SpectralLayer<[Tensor2D], Tensor2D> {
  constructor(inputs: number, outputs: number, style: WeightStyle, bias = true) {
    super([outputs, inputs], style, bias);
  }

  protected forward(x: Tensor2D): Tensor2D {
    const y = matMul(x, this.normalisedWeight(), { transposeB: true });
    return this.bias ? add(y, this.bias) : y;
  }
}

/** A learned vector for each class. */
export class Embedding extends SpectralLayer<[labels: readonly number[]], Tensor2D> {
  constructor(classes: number, size: number, style: WeightStyle) {
    super([classes, size], style, false);
  }

  protected forward(labels: readonly number[]): Tensor2D {
    return indexSelect(this.normalisedWeight() as Tensor2D, 0, labels);
  }
}

/** The labels of a batch of `count` images, for a network that must have them. */
export function checkedLabels(
  labels: readonly number[] | undefined,
  count: number,
  classes: number,
): readonly number[] {
  if (labels?.length !== count) {
    throw new LimpidError(
      `this BigGAN has ${classes} classes, and needs a label for each of its ${count} images.`,
    );
  }
  const stray = labels.find((label) => !Number.isInteger(label) || label < 0 || label >= classes);
  if (stray !== undefined) {
    throw new LimpidError(`a label must be a whole number from 0 to ${classes - 1}, not ${stray}.`);
  }
  return labels;
}
