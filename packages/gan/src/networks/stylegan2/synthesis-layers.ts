import { chain, constant, Module, normal, parameter } from '@limpid/core/nn';
import {
  add,
  addScaled,
  conv2d,
  convTranspose2d,
  leakyRelu,
  mul,
  permute,
  remembered,
  reshape,
  type Tensor2D,
  type Tensor4D,
  type Variable,
} from '@limpid/ops';

import { Blur } from '../layers/blur.js';
import { asPixels, EqualisedLinear, LEAK, RECTIFIER_GAIN } from '../layers/equalised.js';
import { demodulation, kernelEnergies, modulatedColours } from '../style/modulation.js';

const KERNEL = 3;

/** A modulated 3×3 convolution, with noise, a bias and a leaky ReLU. */
export class StyledConv extends Module<[x: Tensor4D, latent: Tensor2D, noise?: Tensor4D]> {
  private readonly weight: Variable;
  private readonly modulation: EqualisedLinear;
  private readonly blur: Blur | undefined;
  private readonly noiseStrength: Variable;
  private readonly bias: Variable;

  /** With the taps of a blur, it doubles the size. */
  constructor(inputs: number, outputs: number, latentSize: number, taps?: readonly number[]) {
    super();
    this.weight = parameter([1, outputs, inputs, KERNEL, KERNEL], normal(0, 1));
    this.modulation = new EqualisedLinear(latentSize, inputs, { bias: 1 });
    this.blur = taps && new Blur(taps, { padding: taps.length - 2, gain: 2 });
    this.noiseStrength = parameter([1], constant(0));
    this.bias = parameter([outputs], constant(0));
  }

  protected forward(input: Tensor4D, latent: Tensor2D, noise?: Tensor4D): Tensor4D {
    const inputs = input.shape[3];
    const weight = reshape(this.weight, [this.bias.size, inputs, KERNEL, KERNEL]);
    const styles = this.modulation.call(latent);
    const norms = demodulation(kernelEnergies(weight), styles, 1 / Math.sqrt(inputs * KERNEL ** 2));

    // The activation's gain goes on the three small terms, which saves a pass over the image.
    const gains = mul(norms, RECTIFIER_GAIN);
    const bias = mul(reshape(this.bias, [1, 1, 1, -1]), RECTIFIER_GAIN);
    const grain = noise && mul(noise, mul(this.noiseStrength, RECTIFIER_GAIN));

    return chain(input, [
      (x) => mul(x, asPixels(styles)),
      ...(this.blur
        ? [(x: Tensor4D) => enlarge(x, weight), this.blur]
        : [(x: Tensor4D) => conv2d(x, weight, { padding: 1 })]),
      (x) => addScaled(bias, x, gains),
      (x) => (grain ? add(x, grain) : x),
      (x) => leakyRelu(x, LEAK),
    ]);
  }

  protected override fields(): [string, unknown][] {
    return [
      ['conv.weight_orig', this.weight],
      ['conv.style_modulation', this.modulation],
      ['conv.blur', this.blur],
      ['noise_injector.weight', this.noiseStrength],
      ['activate.bias', this.bias],
    ];
  }
}

function enlarge(x: Tensor4D, weight: Tensor4D): Tensor4D {
  const transposed = remembered(weight, 'transpose', () => permute(weight, [1, 0, 2, 3]));
  return convTranspose2d(x, transposed, { stride: 2 });
}

/** Turns a stage's features into colours, and adds the image so far. */
export class ToRgb extends Module<[x: Tensor4D, latent: Tensor2D, image?: Tensor4D]> {
  private readonly bias: Variable;
  private readonly upsample: Blur | undefined;
  private readonly weight: Variable;
  private readonly modulation: EqualisedLinear;

  /** The first stage has no image to enlarge, and so no taps. */
  constructor(inputs: number, colours: number, latentSize: number, taps?: readonly number[]) {
    super();
    this.bias = parameter([1, colours, 1, 1], constant(0));
    this.upsample = taps && new Blur(taps, { padding: taps.length - 1, up: 2 });
    this.weight = parameter([1, colours, inputs, 1, 1], normal(0, 1));
    this.modulation = new EqualisedLinear(latentSize, inputs, { bias: 1 });
  }

  protected forward(x: Tensor4D, latent: Tensor2D, image?: Tensor4D): Tensor4D {
    const styles = mul(this.modulation.call(latent), 1 / Math.sqrt(x.shape[3]));
    const colours = add(modulatedColours(x, this.weight, styles), reshape(this.bias, [-1]));
    return image && this.upsample ? add(colours, this.upsample.call(image)) : colours;
  }

  protected override fields(): [string, unknown][] {
    return [
      ['bias', this.bias],
      ['upsample', this.upsample],
      ['conv.weight_orig', this.weight],
      ['conv.style_modulation', this.modulation],
    ];
  }
}
