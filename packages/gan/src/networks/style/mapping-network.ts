import { Module } from '@limpid/core/nn';
import { concat, type Tensor2D } from '@limpid/ops';

import { EqualisedLinear, RECTIFIER_GAIN } from '../layers/equalised.js';
import { pixelNorm, unitMeanSquare } from '../layers/pixel-norm.js';

export interface MappingOptions {
  /** The lengths of the two inputs. 0 leaves one out. */
  noiseSize: number;
  classes: number;
  /** The length of an embedded label. */
  embeddingSize: number;
  latentSize: number;
  layers: number;
  /** Slows the layers' learning by this factor. */
  rate: number;
  /** The gain after each layer's activation. */
  gain?: number;
  /** The ε of MMagic's pixel norm. Without it, inputs are normalised as in the papers. */
  normEps?: number | undefined;
  /** StyleGAN3 names its weights differently. */
  weightKey?: 'weight';
}

/** Maps noise, a label or both to a latent (Karras et al., 2019). */
export class MappingNetwork extends Module<[noise?: Tensor2D, labels?: Tensor2D], Tensor2D> {
  readonly embed: EqualisedLinear | undefined;
  readonly layers: readonly EqualisedLinear[];
  private readonly normEps: number | undefined;

  constructor(options: MappingOptions) {
    super();
    const { noiseSize, classes, embeddingSize, latentSize, rate, weightKey } = options;
    const inputs = noiseSize + (classes > 0 ? embeddingSize : 0);
    const layer = { rate, weightKey, activationGain: options.gain ?? RECTIFIER_GAIN };

    this.normEps = options.normEps;
    if (classes > 0) {
      this.embed = new EqualisedLinear(classes, embeddingSize, { weightKey });
    }
    this.layers = Array.from(
      { length: options.layers },
      (_, index) => new EqualisedLinear(index === 0 ? inputs : latentSize, latentSize, layer),
    );
  }

  /** Its keys in a StyleGAN1 or StyleGAN2 generator. Without labels, the norm there is layer 0. */
  generatorFields(): [string, unknown][] {
    const first = this.embed ? 0 : 1;
    return [
      ['embed', this.embed],
      ['style_mapping', new Map(this.layers.map((layer, index) => [first + index, layer]))],
    ];
  }

  protected forward(noise?: Tensor2D, labels?: Tensor2D): Tensor2D {
    const inputs = [noise, labels && this.embed?.call(labels)]
      .filter((input) => input !== undefined)
      .map((x) => (this.normEps === undefined ? unitMeanSquare(x) : pixelNorm(x, this.normEps)));
    return this.layers.reduce((x, layer) => layer.call(x), concat(inputs));
  }

  protected override fields(): (readonly [string, unknown])[] {
    return [
      ['embed', this.embed],
      ...this.layers.map((layer, index) => [`fc${index}`, layer] as const),
    ];
  }
}
