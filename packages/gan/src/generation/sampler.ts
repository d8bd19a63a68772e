import { withLayerRandom } from '@limpid/core/nn';
import { toBytes } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';
import { Image } from '@limpid/fileio/image';
import {
  add,
  dispose,
  flip,
  mul,
  Random,
  tensor,
  type Tensor,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

import { BigGANGenerator } from '../networks/biggan/generator.js';
import { type Generator, sampleLabels, sampleNoise } from '../networks/generator.js';
import { SinGANMultiScaleGenerator } from '../networks/singan/generator.js';
import type { LayerNoise } from '../networks/style/layer-noise.js';
import { StyleBasedGenerator } from '../networks/style/style-based-generator.js';
import {
  checkNoiseChoice,
  checkWhole,
  joinRows,
  Latent,
  type NoiseChoice,
  splitRows,
} from './latent.js';

export interface LatentOptions {
  /** The class, for a generator that has classes. By default the seed picks one. */
  label?: number;
  /** Below 1, pictures are better and less varied. For the StyleGANs and BigGAN. */
  truncation?: number;
  /** What the layers of StyleGAN1, StyleGAN2 and SinGAN add. By default each picture has its own. */
  noise?: NoiseChoice;
}

export interface GeneratorFacts {
  readonly architecture: string;
  readonly width: number;
  readonly height: number;
  readonly channels: 1 | 3;
  /** Whether its config asks for the noise maps in its weights. */
  readonly hasFixedNoise: boolean;
}

/**
 * Goes from seeds to latents to pictures, for any family of generator. It makes one picture at a time,
 * because the last bits of a convolution depend on the size of its batch.
 */
export class Sampler {
  readonly facts: GeneratorFacts;
  /** The network, if it is a StyleGAN. */
  readonly style: StyleBasedGenerator | undefined;
  private readonly network: Generator;
  private centre: Float32Array | undefined;
  private isDisposed = false;

  constructor(network: Generator, facts: GeneratorFacts) {
    this.network = network;
    this.facts = facts;
    this.style =
      network instanceof StyleBasedGenerator ? (network as StyleBasedGenerator) : undefined;
  }

  get classes(): number {
    return this.network.numClasses;
  }

  /** The network, for work that only a StyleGAN can do. */
  requireStyle(work: string): StyleBasedGenerator {
    if (!this.style) {
      throw this.refusal(`has no style latents, which ${work} needs. The StyleGANs have them.`);
    }
    return this.style;
  }

  /** Throws for an option that this generator cannot honour. */
  checkOptions({ label, truncation, noise }: LatentOptions): void {
    if (label !== undefined) {
      if (this.classes === 0) {
        throw this.refusal('has no classes. Leave out the label (--class).');
      }
      checkWhole('the label (--class)', label, 0, this.classes - 1);
    }
    if (truncation !== undefined) {
      if (!this.style && !(this.network instanceof BigGANGenerator)) {
        throw this.refusal('has no truncation, as the StyleGANs and BigGAN do. Leave it out.');
      }
      if (!Number.isFinite(truncation)) {
        throw new LimpidError(`the truncation must be a finite number, not ${truncation}`);
      }
    }
    if (noise !== undefined) {
      checkNoiseChoice(noise);
      this.checkNoise(noise);
    }
  }

  /** Throws if a latent, which errors call `name`, is not of this generator's shape. */
  checkLatent({ space, rows, label, noise }: Latent, name: string): void {
    const { style, network, classes } = this;
    const found = `${space} of ${rows.length} × ${rows[0].length}`;
    const expected = style
      ? `w of ${style.numLatents} × ${style.latentSize}`
      : `z of 1 × ${network.noiseSize}`;
    const mismatch = (reason: string): LimpidError =>
      new LimpidError(`${name} is from another generator: ${reason}. Use the model that made it.`);

    if (found !== expected) {
      throw mismatch(`it is ${found}, and this ${this.facts.architecture} takes ${expected}`);
    }
    const labels = style ? 0 : classes;
    if (label === undefined ? labels > 0 : label >= labels) {
      throw mismatch(
        `its label is ${label ?? 'missing'}, and this one takes ${labels > 0 ? `0 to ${labels - 1}` : 'none'}`,
      );
    }
    if (typeof noise === 'object') {
      const sides = noise.map((map) => Math.sqrt(map.length)).join(', ');
      const own = style?.noiseSides.join(', ') ?? '';
      if (sides !== own) {
        throw mismatch(`its noise maps have sides of [${sides}], and not [${own}]`);
      }
    } else if (noise !== undefined) {
      this.checkNoise(noise);
    }
  }

  /** Seed n has the noise and class of picture n in the sheets that training draws. */
  async latentOf(seed: number, givenLabel: number | undefined): Promise<Latent> {
    checkWhole('a seed', seed, 0);
    const { style, network } = this;
    const random = new Random('picture', seed);
    let label = givenLabel;

    const values = await this.valuesOf(() => {
      const input = sampleNoise(network, 1, random);
      label ??= sampleLabels(network, 1, random)?.[0];
      const conditions = { labels: label === undefined ? undefined : [label] };
      return style
        ? withLayerRandom(new Random('mixing', seed), () => style.latents(input, conditions))
        : input;
    });

    const noise = this.facts.hasFixedNoise ? 'stored' : this.addsNoise ? seed : undefined;
    return style
      ? new Latent({ space: 'w', rows: splitRows(values, style.numLatents), noise })
      : new Latent({ space: 'z', rows: [values], label, noise });
  }

  /** Scales the distance from the mean latent, which for BigGAN's normal noise is 0. */
  async truncate(latent: Latent, truncation: number): Promise<Latent> {
    const { style, network } = this;
    this.centre ??= style
      ? await this.valuesOf(() => style.meanLatent())
      : new Float32Array(network.noiseSize);

    const { centre } = this;
    const pull = (value: number, i: number): number => centre[i] + truncation * (value - centre[i]);
    return latent.with({ rows: latent.rows.map((row) => row.map(pull)) });
  }

  async draw(latent: Latent): Promise<Image> {
    const { width, height, channels } = this.facts;
    const random = new Random('layers', typeof latent.noise === 'number' ? latent.noise : 0);
    const values = await this.valuesOf(() =>
      this.toColours(withLayerRandom(random, () => this.forward(latent))),
    );
    const { data } = toBytes({ shape: [height, width, channels], data: values });
    return new Image({ width, height, channels, data });
  }

  /** The network's images as RGB or grey, from 0 to 1. */
  toColours(images: Tensor4D): Tensor4D {
    return mul(add(this.network.channelOrder === 'BGR' ? flip(images, 3) : images, 1), 0.5);
  }

  /** Runs the network, and reads the result. */
  async valuesOf(compute: () => Tensor): Promise<Float32Array> {
    this.checkAlive();
    const result = tidy(compute);
    const values = Float32Array.from(await result.data().finally(() => dispose(result)));
    if (!values.every(Number.isFinite)) {
      throw this.refusal(
        'gives numbers that are not finite. Its weights may be damaged, or the latent far too large.',
      );
    }
    return values;
  }

  checkAlive(): void {
    if (this.isDisposed) {
      throw new LimpidError('the model has been disposed of. Create a new one.');
    }
  }

  dispose(): void {
    this.isDisposed = true;
    this.network.dispose();
  }

  private get addsNoise(): boolean {
    return this.style
      ? this.style.noiseSides.length > 0
      : this.network instanceof SinGANMultiScaleGenerator;
  }

  private checkNoise(noise: NoiseChoice): void {
    if (!this.addsNoise) {
      throw this.refusal('adds no noise in its layers. Leave out the noise.');
    }
    if (!this.style && typeof noise !== 'number') {
      throw this.refusal(`always draws its noise anew, so it takes a seed, not "${noise}".`);
    }
  }

  private forward({ rows, label, noise = 0 }: Latent): Tensor4D {
    const [values, size] = [joinRows(rows), rows[0].length];
    return this.style
      ? this.style.synthesize(tensor(values, [1, rows.length, size]), {
          layerNoise: layerNoiseOf(noise),
        })
      : this.network.call(tensor(values, [1, size]), {
          labels: label === undefined ? undefined : [label],
        });
  }

  private refusal(reason: string): LimpidError {
    return new LimpidError(`this ${this.facts.architecture} ${reason}`);
  }
}

function layerNoiseOf(noise: NoiseChoice | readonly Float32Array[]): LayerNoise {
  if (typeof noise === 'object') {
    return noise.map((map) => tensor(map, [1, Math.sqrt(map.length), Math.sqrt(map.length), 1]));
  }
  return typeof noise === 'number' ? 'random' : noise;
}
