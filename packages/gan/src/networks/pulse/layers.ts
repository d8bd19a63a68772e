import { chain, constant, derivedBuffer, Module, normal, parameter } from '@limpid/core/nn';
import {
  add,
  addScaled,
  convTranspose2d,
  flip,
  instanceNorm,
  leakyRelu,
  permute,
  remembered,
  split,
  tensor,
  type Tensor,
  type Tensor2D,
  type Tensor4D,
  upfirdn2d,
  type Variable,
} from '@limpid/ops';

import {
  asPixels,
  EqualisedLinear,
  LEAK,
  RECTIFIER_GAIN,
  scaledConv,
} from '../layers/equalised.js';

const KERNEL = 3;
const BLUR = [0.25, 0.5, 0.25];

/** Noise with a strength for each channel, a leaky ReLU and adaptive instance normalisation. */
export class Epilogue extends Module<[x: Tensor4D, latent: Tensor2D, noise?: Tensor4D]> {
  private readonly noiseStrength: Variable;
  private readonly affine: EqualisedLinear;

  constructor(width: number, latentSize: number) {
    super();
    this.noiseStrength = parameter([width], constant(0));
    this.affine = new EqualisedLinear(latentSize, 2 * width, { weightKey: 'weight' });
  }

  protected forward(input: Tensor4D, latent: Tensor2D, noise?: Tensor4D): Tensor4D {
    const [scale, shift] = split(asPixels(this.affine.call(latent)), 2, 3);
    return chain(input, [
      (x) => (noise ? addScaled(x, noise, this.noiseStrength) : x),
      (x) => leakyRelu(x, LEAK),
      (x) => instanceNorm(x),
      (x) => addScaled(shift, x, add(scale, 1)),
    ]);
  }

  protected override fields(): [string, unknown][] {
    return [
      ['noise.weight', this.noiseStrength],
      ['style_mod.lin', this.affine],
    ];
  }
}

/** An equalised convolution that keeps the size. */
export class PlainConv extends Module {
  protected readonly weight: Variable;
  protected readonly bias: Variable;
  protected readonly scale: number;
  private readonly padding: number;

  constructor(inputs: number, outputs: number, kernel = KERNEL, gain = RECTIFIER_GAIN) {
    super();
    this.weight = parameter([outputs, inputs, kernel, kernel], normal(0, 1));
    this.bias = parameter([outputs], constant(0));
    this.scale = gain / Math.sqrt(inputs * kernel ** 2);
    this.padding = Math.floor(kernel / 2);
  }

  protected forward(x: Tensor4D): Tensor4D {
    const { weight, bias, scale, padding } = this;
    return scaledConv(x, weight, { scale, bias, padding });
  }
}

/** Nearest enlargement, a 3×3 convolution, a blur and then the bias. */
export class EnlargingConv extends PlainConv {
  private readonly isFused: boolean;
  private readonly blurKernel: Variable;

  /** The fused form turns the kernel by 180°. The weights were trained so, and the turn stays. */
  constructor(inputs: number, outputs: number, { isFused }: { isFused: boolean }) {
    super(inputs, outputs);
    const square = BLUR.flatMap((row) => BLUR.map((column) => row * column));
    this.isFused = isFused;
    this.blurKernel = derivedBuffer(() => tensor(square, [1, 1, BLUR.length, BLUR.length]));
  }

  protected override forward(input: Tensor4D): Tensor4D {
    const stored = this.weight as Tensor as Tensor4D;
    const weight = remembered(stored, 'as transposed', () => {
      const transposed = permute(stored, [1, 0, 2, 3]);
      return this.isFused ? transposed : flip(transposed, [2, 3]);
    });
    const tap = Math.sqrt(this.scale);

    return chain(input, [
      (x) => convTranspose2d(x, weight, { stride: 2 }),
      (x) => upfirdn2d(x, [tap, tap]),
      (x) => upfirdn2d(x, BLUR, { padding: 1 }),
      (x) => add(x, this.bias),
    ]);
  }

  protected override fields(): [string, unknown][] {
    return [
      ['weight', this.weight],
      ['bias', this.bias],
      ['intermediate.kernel', this.blurKernel],
    ];
  }
}
