import { Module } from '@limpid/core/nn';
import type { Tensor2D } from '@limpid/ops';

import { EqualisedLinear, RECTIFIER_GAIN } from '../layers/equalised.js';
import { checkNoise } from '../layers/inputs.js';
import { unitMeanSquare } from '../layers/pixel-norm.js';

const LAYER = {
  weightGain: RECTIFIER_GAIN,
  rate: 0.01,
  activationGain: 1,
  weightKey: 'weight',
} as const;

/** StyleGAN's mapping from noise to latents, as PULSE stores it: in a file of its own. */
export class PulseMapping extends Module<[Tensor2D], Tensor2D> {
  readonly latentSize: number;
  private readonly layers: readonly EqualisedLinear[];

  constructor(latentSize = 512, layers = 8) {
    super();
    this.latentSize = latentSize;
    this.layers = Array.from(
      { length: layers },
      () => new EqualisedLinear(latentSize, latentSize, LAYER),
    );
  }

  protected forward(noise: Tensor2D): Tensor2D {
    checkNoise(noise, this.latentSize);
    return this.layers.reduce((x, layer) => layer.call(x), unitMeanSquare(noise));
  }

  protected override fields(): [string, unknown][] {
    return this.layers.map((layer, index) => [`dense${index}`, layer]);
  }
}
