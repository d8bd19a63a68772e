import { BatchNorm2d, chain, Module } from '@limpid/core/nn';
import {
  add,
  addScaled,
  leakyRelu,
  reshape,
  tanh,
  type Tensor2D,
  type Tensor4D,
} from '@limpid/ops';

import { doubled } from '../blocks/feature-map.js';
import { Embedding, SpectralConv, SpectralLinear, type WeightStyle } from './spectral-layers.js';

/** What steers a block's norms: a vector for each image, its class, or nothing. */
export type Guide = Tensor2D | readonly number[] | undefined;

export interface BlockStyle {
  readonly weights: WeightStyle;
  readonly slope: number;
  /** The length of the guiding vectors, or the number of classes. With neither, there is no guide. */
  readonly guide: { readonly size: number } | { readonly classes: number } | undefined;
}

/** Batch normalisation whose scale and shift come from the guide (de Vries et al., 2017). */
class ConditionalNorm extends Module<[Tensor4D, Guide]> {
  private readonly gain: SpectralLinear | Embedding | undefined;
  private readonly bias: SpectralLinear | Embedding | undefined;
  private readonly bn: BatchNorm2d;

  constructor(channels: number, { weights, guide }: BlockStyle) {
    super();
    if (guide) {
      const projection = (): SpectralLinear | Embedding =>
        'classes' in guide
          ? new Embedding(guide.classes, channels, { ...weights, norm: 'none' })
          : new SpectralLinear(guide.size, channels, weights, false);
      this.gain = projection();
      this.bias = projection();
    }
    this.bn = new BatchNorm2d(channels, { affine: !guide });
  }

  protected forward(x: Tensor4D, guide: Guide): Tensor4D {
    const normalised = this.bn.call(x);
    if (!this.gain || !this.bias) {
      return normalised;
    }
    const [gain, bias] = [this.gain, this.bias].map((projection) => {
      const values =
        projection instanceof Embedding
          ? projection.call(guide as readonly number[])
          : projection.call(guide as Tensor2D);
      return reshape(values, [x.shape[0], 1, 1, -1]);
    });
    return addScaled(bias, normalised, add(gain, 1));
  }
}

export class GeneratorBlock extends Module<[Tensor4D, Guide]> {
  private readonly shortcut: SpectralConv | undefined;
  private readonly bn1: ConditionalNorm;
  private readonly bn2: ConditionalNorm;
  private readonly conv1: SpectralConv;
  private readonly conv2: SpectralConv;
  private readonly enlarges: boolean;
  private readonly slope: number;

  constructor(inputs: number, outputs: number, enlarges: boolean, style: BlockStyle) {
    super();
    if (enlarges || inputs !== outputs) {
      this.shortcut = new SpectralConv(inputs, outputs, 1, style.weights);
    }
    this.bn1 = new ConditionalNorm(inputs, style);
    this.bn2 = new ConditionalNorm(outputs, style);
    this.conv1 = new SpectralConv(inputs, outputs, 3, style.weights);
    this.conv2 = new SpectralConv(outputs, outputs, 3, style.weights);
    this.enlarges = enlarges;
    this.slope = style.slope;
  }

  protected forward(x: Tensor4D, guide: Guide): Tensor4D {
    const enlarge = (y: Tensor4D): Tensor4D => (this.enlarges ? doubled(y) : y);
    const residual = chain(x, [
      (y) => enlarge(leakyRelu(this.bn1.call(y, guide), this.slope)),
      this.conv1,
      (y) => leakyRelu(this.bn2.call(y, guide), this.slope),
      this.conv2,
    ]);
    // A 1×1 convolution gives the same before the enlargement as after, for a quarter of the work.
    return add(residual, enlarge(this.shortcut?.call(x) ?? x));
  }
}

export class OutputLayer extends SpectralConv {
  private readonly bn: BatchNorm2d;
  private readonly slope: number;

  constructor(inputs: number, outputs: number, { weights, slope }: BlockStyle) {
    super(inputs, outputs, 3, weights);
    this.bn = new BatchNorm2d(inputs);
    this.slope = slope;
  }

  protected override forward(x: Tensor4D): Tensor4D {
    return tanh(super.forward(leakyRelu(this.bn.call(x), this.slope)));
  }
}
