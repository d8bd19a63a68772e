import { layerRandom, Module } from '@limpid/core/nn';
import { LimpidError } from '@limpid/fileio/base';
import {
  broadcastTo,
  concat,
  detach,
  formatShape,
  isSameShape,
  lerp,
  mean,
  Random,
  reshape,
  tensor,
  type Tensor,
  type Tensor1D,
  type Tensor2D,
  type Tensor3D,
  type Tensor4D,
  tidy,
  type Variable,
  withoutGradients,
} from '@limpid/ops';
import { z } from 'zod';

import {
  type ChannelOrder,
  normalNoise,
  sampleLabels,
  sampleNoise,
  type StyleGenerator,
} from '../generator.js';
import type { SoftConditions } from '../layers/inputs.js';
import type { LayerNoise } from './layer-noise.js';

const MEAN_LATENT_SAMPLES = 4096;

const styleMode = z.enum(['mix', 'single']);

/** When a generator's styles come from two noises. */
export const mixingOptions = {
  defaultStyleMode: styleMode.default('mix'),
  evalStyleMode: styleMode.default('single'),
  mixProb: z.number().min(0).max(1).default(0.9),
};

type MixingOptions = z.output<z.ZodObject<typeof mixingOptions>>;

export interface Mixing {
  /** The second noise. */
  readonly noise: Tensor2D;
  /** The first row of latents that it gives. Early rows set coarse features, and late ones fine. */
  readonly fromRow: number;
}

export interface SynthesisControls extends SoftConditions {
  readonly layerNoise?: LayerNoise | undefined;
}

export interface StyleControls extends SynthesisControls {
  readonly mixing?: Mixing | undefined;
  /** Scales each latent's distance from the mean. Below 1, images are better and less varied. */
  readonly truncation?: number | undefined;
  /** Truncates only so many of the first rows. */
  readonly truncatedRows?: number | undefined;
  /** The result of `meanLatent()`, to save finding it at each call, or another centre. */
  readonly meanLatent?: Tensor | undefined;
}

/** What the StyleGANs share: noise is mapped to latents, and each layer takes one row of them. */
export abstract class StyleBasedGenerator<Controls extends StyleControls = StyleControls>
  extends Module<[noise: Tensor2D, controls?: Controls]>
  implements StyleGenerator
{
  abstract readonly noiseSize: number;
  abstract readonly numClasses: number;
  abstract readonly channelOrder: ChannelOrder;
  abstract readonly numLatents: number;
  /** The length of one row of latents. */
  abstract readonly latentSize: number;
  /** The side of the images. */
  abstract readonly outScale: number;
  /** The side of each layer's noise map. */
  abstract readonly noiseSides: readonly number[];
  readonly mixProb: number;
  private readonly inferenceMixProb: number;

  constructor({ defaultStyleMode, evalStyleMode, mixProb }: MixingOptions) {
    super();
    this.mixProb = defaultStyleMode === 'mix' ? mixProb : 0;
    this.inferenceMixProb = evalStyleMode === 'mix' ? mixProb : 0;
  }

  abstract map(noise: Tensor2D, conditions?: SoftConditions): Tensor2D;
  abstract synthesize(latents: Tensor3D, controls?: Controls): Tensor4D;

  /** The latents that `call` draws from, of [batch, numLatents, latentSize]. */
  latents(noise: Tensor2D, controls: StyleControls = {}): Tensor3D {
    return tidy(() => this.truncate(this.mix(noise, controls), controls));
  }

  /** The stored mean where there is one, or else that of a fixed sample of noise. */
  meanLatent(): Tensor1D {
    const stored = this.storedMean();
    if (stored) {
      return detach<Tensor>(stored.latent) as Tensor1D;
    }

    const random = new Random(0, 'mean latent');
    const estimate = (): Tensor => {
      const labels = sampleLabels(this, MEAN_LATENT_SAMPLES, random);
      return mean(this.map(sampleNoise(this, MEAN_LATENT_SAMPLES, random), { labels }), 0);
    };
    return withoutGradients(() => tidy(estimate)) as Tensor1D;
  }

  trackMeanLatent(latents: Tensor2D): void {
    const stored = this.storedMean();
    if (stored) {
      const { latent, decay } = stored;
      withoutGradients(() => tidy(() => latent.assign(lerp(mean(latents, 0), latent, decay))));
    }
  }

  protected forward(noise: Tensor2D, controls?: Controls): Tensor4D {
    return this.synthesize(this.latents(noise, controls), controls);
  }

  /** The running mean of the latents, for a generator that keeps one. */
  protected storedMean(): { latent: Variable; decay: number } | undefined {
    return undefined;
  }

  protected checkLatents({ shape }: Tensor3D): void {
    if (!isSameShape(shape, [shape[0], this.numLatents, this.latentSize])) {
      throw new LimpidError(
        `the generator takes latents of [batch, ${this.numLatents}, ${this.latentSize}], ` +
          `not ${formatShape(shape)}`,
      );
    }
  }

  private mix(noise: Tensor2D, controls: StyleControls): Tensor3D {
    const [batch] = noise.shape;
    const rows = (source: Tensor2D, count: number): Tensor3D => {
      const latent = reshape(this.map(source, controls), [batch, 1, this.latentSize]);
      return broadcastTo(latent, [batch, count, this.latentSize]);
    };

    const mixing = controls.mixing ?? this.drawMixing(noise);
    if (!mixing) {
      return rows(noise, this.numLatents);
    }
    if (!isSameShape(mixing.noise.shape, noise.shape)) {
      throw new LimpidError(
        `cannot mix noise of ${formatShape(noise.shape)} with ${formatShape(mixing.noise.shape)}`,
      );
    }
    checkRow('the row to mix from', mixing.fromRow, 1, this.numLatents - 1);
    return concat(
      [rows(noise, mixing.fromRow), rows(mixing.noise, this.numLatents - mixing.fromRow)],
      1,
    );
  }

  /** In training, mixing is the trainer's. */
  private drawMixing({ shape }: Tensor2D): Mixing | undefined {
    const random = layerRandom();
    return this.training || this.inferenceMixProb === 0 || !random.chance(this.inferenceMixProb)
      ? undefined
      : { noise: normalNoise(shape, random), fromRow: random.integer(1, this.numLatents - 1) };
  }

  private truncate(latents: Tensor3D, controls: StyleControls): Tensor3D {
    const { truncation = 1, truncatedRows = this.numLatents, meanLatent } = controls;
    if (!Number.isFinite(truncation)) {
      throw new LimpidError(`the truncation must be a finite number, not ${truncation}`);
    }
    checkRow('the number of truncated rows', truncatedRows, 0, this.numLatents);
    if (meanLatent && meanLatent.size !== this.latentSize) {
      throw new LimpidError(
        `the mean latent must have ${this.latentSize} values, not ${formatShape(meanLatent.shape)}`,
      );
    }
    if (truncation === 1) {
      return latents;
    }

    const centre = reshape(meanLatent ?? this.meanLatent(), [1, 1, this.latentSize]);
    const pulls = Array.from({ length: this.numLatents }, (_, row) =>
      row < truncatedRows ? 1 - truncation : 0,
    );
    return lerp(latents, centre, tensor(pulls, [this.numLatents, 1]));
  }
}

function checkRow(name: string, row: number, least: number, most: number): void {
  if (!Number.isInteger(row) || row < least || row > most) {
    throw new LimpidError(`${name} must be a whole number from ${least} to ${most}, not ${row}`);
  }
}
