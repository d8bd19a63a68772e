import { buffer, chain } from '@limpid/core/nn';
import { LimpidError } from '@limpid/fileio/base';
import {
  flip,
  mul,
  tensor,
  type Tensor,
  type Tensor2D,
  type Tensor3D,
  type Tensor4D,
  tidy,
  type Variable,
  zeros,
} from '@limpid/ops';
import type { z } from 'zod';

import { checkNoise, labelVectorsOf, type SoftConditions } from '../layers/inputs.js';
import { refuseGrowth } from '../layers/resolutions.js';
import { rowOf } from '../style/latent-rows.js';
import { MappingNetwork } from '../style/mapping-network.js';
import { StyleBasedGenerator, type StyleControls } from '../style/style-based-generator.js';
import { FourierInput } from './fourier-input.js';
import { generatorOptions, type StyleGAN3GeneratorOptions } from './options.js';
import { layerKey, signalsOf } from './signals.js';
import { ColourLayer, FeatureLayer, type SynthesisLayer } from './synthesis-layer.js';

export interface StyleGAN3Controls extends StyleControls {
  /**
   * The rows of a 3×3 matrix, in place of the stored one. The image shows at (x, y, 1) what it would
   * have shown at the matrix times that point. It runs from -0.5 to 0.5, with y downwards.
   */
  readonly transform?: readonly number[] | undefined;
  /** Moves each layer's running magnitude towards this batch's, as training does. */
  readonly tracksMagnitudes?: boolean | undefined;
}

/** The generator of "Alias-Free Generative Adversarial Networks" (Karras et al., 2021). */
export class StyleGAN3Generator extends StyleBasedGenerator<StyleGAN3Controls> {
  readonly noiseSize: number;
  readonly numClasses: number;
  readonly channelOrder = 'BGR';
  readonly numLatents: number;
  readonly latentSize: number;
  readonly outScale: number;
  /** Its layers add no noise. */
  readonly noiseSides: readonly number[] = [];

  private readonly options: z.output<typeof generatorOptions>;
  private readonly input: FourierInput;
  /** By their keys. */
  private readonly layers: ReadonlyMap<string, SynthesisLayer>;
  private readonly mapping: MappingNetwork;
  private readonly average: { latent: Variable; decay: number } | undefined;

  constructor(given: StyleGAN3GeneratorOptions) {
    const options = generatorOptions.parse(given);
    super({ defaultStyleMode: 'single', evalStyleMode: 'single', mixProb: 0 });
    const { styleChannels: latentSize, synthesisCfg, mappingCfg } = options;
    const { numLayers, numCritical, useRadialFilters } = synthesisCfg;
    const signals = signalsOf(options);

    this.options = options;
    this.noiseSize = options.noiseSize;
    this.numClasses = mappingCfg.condSize;
    this.numLatents = 1 + signals.length;
    this.latentSize = latentSize;
    this.outScale = options.outSize;

    this.input = new FourierInput(signals[0], latentSize);
    const layers = signals.map((to, layer) => {
      const plan = { from: signals[Math.max(layer - 1, 0)], to, latentSize, options: synthesisCfg };
      const isRadial = useRadialFilters && layer < numLayers - numCritical;
      const module = layer < numLayers ? new FeatureLayer(plan, isRadial) : new ColourLayer(plan);
      return [layerKey(to, layer), module] as const;
    });
    this.layers = new Map(layers);

    this.mapping = new MappingNetwork({
      noiseSize: this.noiseSize,
      classes: this.numClasses,
      embeddingSize: latentSize,
      latentSize,
      layers: mappingCfg.numLayers,
      rate: mappingCfg.lrMultiplier,
      weightKey: 'weight',
    });
    if (mappingCfg.wAvgBeta !== null) {
      this.average = { latent: buffer(() => zeros([latentSize])), decay: mappingCfg.wAvgBeta };
    }
  }

  /** The transform that is saved with the weights. */
  get inputTransform(): Variable {
    return this.input.transform;
  }

  map(noise: Tensor2D, conditions: SoftConditions = {}): Tensor2D {
    checkNoise(noise, this.noiseSize);
    return tidy(() =>
      this.mapping.call(noise, labelVectorsOf(conditions, noise.shape[0], this.numClasses)),
    );
  }

  synthesize(latents: Tensor3D, controls: StyleGAN3Controls = {}): Tensor4D {
    const { growth, layerNoise, transform, tracksMagnitudes = false } = controls;
    refuseGrowth(growth, 'StyleGAN3');
    this.checkLatents(latents);
    if (typeof layerNoise === 'object' && layerNoise.length > 0) {
      throw new LimpidError("StyleGAN3's layers add no noise, so it takes no noise maps");
    }

    const steps = [...this.layers.values()].map(
      (layer, index) => (x: Tensor4D) => layer.call(x, rowOf(latents, index + 1), tracksMagnitudes),
    );
    return tidy(() => {
      const waves = this.input.call(rowOf(latents, 0), transform && matrixOf(transform));
      const image = mul(chain(waves, steps), this.options.synthesisCfg.outputScale);
      return this.options.rgb2bgr ? flip(image, [3]) : image;
    });
  }

  protected override storedMean(): { latent: Variable; decay: number } | undefined {
    return this.average;
  }

  protected override fields(): [string, unknown][] {
    return [
      ['synthesis.input', this.input],
      ...this.layers,
      ['style_mapping.w_avg', this.average?.latent],
      ['style_mapping', this.mapping],
    ];
  }
}

function matrixOf(values: readonly number[]): Tensor {
  if (values.length !== 9 || !values.every(Number.isFinite)) {
    throw new LimpidError(
      `a transform is 9 finite numbers, row by row, not [${values.join(', ')}]`,
    );
  }
  return tensor([...values], [3, 3]);
}
