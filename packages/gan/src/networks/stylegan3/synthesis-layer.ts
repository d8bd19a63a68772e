import { buffer, chain, constant, Module, normal, parameter } from '@limpid/core/nn';
import {
  add,
  addScaled,
  clamp,
  conv2d,
  div,
  lerp,
  mean,
  mul,
  ones,
  reshape,
  sqrt,
  square,
  type Tensor,
  type Tensor2D,
  type Tensor4D,
  type Variable,
  withoutGradients,
} from '@limpid/ops';

import { asPixels, EqualisedLinear } from '../layers/equalised.js';
import { demodulation, kernelEnergies, modulatedColours } from '../style/modulation.js';
import { AliasFreeActivation } from './alias-free-activation.js';
import type { SynthesisOptions } from './options.js';
import type { Signal } from './signals.js';

export interface LayerPlan {
  readonly from: Signal;
  readonly to: Signal;
  readonly latentSize: number;
  readonly options: SynthesisOptions;
}

/** A modulated convolution of an input that is scaled by its running magnitude. */
export abstract class SynthesisLayer extends Module<
  [x: Tensor4D, latent: Tensor2D, tracksMagnitude: boolean]
> {
  protected readonly weight: Variable;
  protected readonly bias: Variable;
  private readonly magnitudeEma: Variable;
  private readonly affine: EqualisedLinear;
  protected readonly options: SynthesisOptions;

  constructor({ from, to, latentSize, options }: LayerPlan, kernel: number) {
    super();
    this.weight = parameter([to.channels, from.channels, kernel, kernel], normal(0, 1));
    this.bias = parameter([to.channels], constant(0));
    this.magnitudeEma = buffer(() => ones([]));
    this.affine = new EqualisedLinear(latentSize, from.channels, { weightKey: 'weight', bias: 1 });
    this.options = options;
  }

  protected forward(x: Tensor4D, latent: Tensor2D, tracksMagnitude: boolean): Tensor4D {
    const { magnitudeEma } = this;
    if (tracksMagnitude) {
      const decay = this.options.magnitudeEmaBeta;
      withoutGradients(() => magnitudeEma.assign(lerp(mean(square(x)), magnitudeEma, decay)));
    }
    return this.convolve(x, this.affine.call(latent), div(1, sqrt<Tensor>(magnitudeEma)));
  }

  protected abstract convolve(x: Tensor4D, styles: Tensor2D, inputGain: Tensor): Tensor4D;
}

export class FeatureLayer extends SynthesisLayer {
  private readonly activation: AliasFreeActivation;

  constructor(plan: LayerPlan, isRadial: boolean) {
    super(plan, plan.options.convKernel);
    this.activation = new AliasFreeActivation(plan.from, plan.to, plan.options, isRadial);
  }

  protected convolve(input: Tensor4D, given: Tensor2D, inputGain: Tensor): Tensor4D {
    const { convKernel } = this.options;
    const weight = this.weight as Tensor as Tensor4D;
    const energies = kernelEnergies(weight);

    // Both are first brought to a mean square of 1, which matters only beside demodulation's ε.
    const styles = div(given, sqrt(mean(square(given))));
    const scales = div(convKernel, sqrt(mean(energies, [1, 2, 3])));
    const gains = mul(demodulation(energies, styles, scales), inputGain);

    return chain(input, [
      (x) => mul(x, asPixels(styles)),
      (x) => conv2d(x, weight, { padding: convKernel - 1 }),
      (x) => addScaled(reshape(this.bias, [1, 1, 1, -1]), x, gains),
      this.activation,
    ]);
  }

  protected override fields(): (readonly [string, unknown])[] {
    return [
      ...[...super.fields()].filter(([key]) => key !== 'activation'),
      ['up_filter', this.activation.upFilter],
      ['down_filter', this.activation.downFilter],
    ];
  }
}

export class ColourLayer extends SynthesisLayer {
  constructor(plan: LayerPlan) {
    super(plan, 1);
  }

  protected convolve(x: Tensor4D, styles: Tensor2D, inputGain: Tensor): Tensor4D {
    const { convClamp: limit } = this.options;
    const scaled = mul(styles, div(inputGain, Math.sqrt(x.shape[3])));
    const colours = add(modulatedColours(x, this.weight, scaled), this.bias);
    return limit === null ? colours : clamp(colours, -limit, limit);
  }
}
