import { setImmediate } from 'node:timers/promises';

import type { Progress } from '@limpid/core/inference';
import { resolveModel } from '@limpid/core/zoo';
import { LimpidError } from '@limpid/fileio/base';
import type { Image, ImageSource } from '@limpid/fileio/image';
import { type BackendName, releaseIdleMemory, useBackend } from '@limpid/ops';

import { checkChoice } from '../model-choice.js';
import { zoo } from '../zoo.js';
import { countFrames, pathThrough } from './blending.js';
import { checkWhole, Latent, readLatent } from './latent.js';
import { loadSampler } from './load-sampler.js';
import { type Projection, type ProjectOptions, Projector } from './projector.js';
import type { LatentOptions, Sampler } from './sampler.js';

export const DEFAULT_STEPS = 30;

export interface GeneratorOptions {
  /** A name from `limpid models`, or a generator's weights file. None is bundled. */
  model?: string;
  /** MMagic's `.pkl` file for a SinGAN. By default, the one with the name of the weights. */
  samplingData?: string;
  /** Where to compute. A process has one backend, and the latest choice holds for all models. */
  backend?: BackendName | 'auto';
  /** By default, all the CPU threads that the process may use. */
  threads?: number;
  /** Stops the download of a named model. */
  signal?: AbortSignal;
  /** Follows the download of a named model, in bytes. */
  onProgress?: (progress: Progress) => void;
}

/** A seed, a latent, or the path of a saved latent. */
export type LatentSource = number | Latent | string;

export interface GenerateOptions extends LatentOptions {
  /** Stops the work before a picture. */
  signal?: AbortSignal;
}

export interface MixOptions extends LatentOptions {
  /** The first row that comes from the second source. By default, the middle one. */
  fromRow?: number;
}

export interface InterpolateOptions extends GenerateOptions {
  /** The frames from one source to the next. By default 30. */
  steps?: number;
  /** Whether the last source leads back to the first, as it does by default. */
  loop?: boolean;
  /** Called at the start and after each frame. */
  onProgress?: (progress: Progress) => void;
}

export interface ImageGenerator {
  readonly width: number;
  readonly height: number;
  /** 0 for a generator that takes no label. */
  readonly classes: number;
  /** A source and its options always give the same picture. Calls may overlap. */
  run(source: LatentSource, options?: GenerateOptions): Promise<Image>;
  /** What `run` draws from, to save or to edit. */
  latent(source: LatentSource, options?: LatentOptions): Promise<Latent>;
  /** A StyleGAN's latent with the layout and noise of one source, and the fine styles of another. */
  mix(coarse: LatentSource, fine: LatentSource, options?: MixOptions): Promise<Latent>;
  /** The frames of an animation through two sources or more. Each is drawn when it is asked for. */
  interpolate(sources: readonly LatentSource[], options?: InterpolateOptions): AsyncIterable<Image>;
  /** Finds the latent from which a StyleGAN draws most nearly the image's central square. */
  project(input: ImageSource, options?: ProjectOptions): Promise<Projection>;
  /** Frees the model. Calls in progress reject. */
  dispose(): void;
}

/**
 * Loads a StyleGAN, PGGAN, WGAN-GP, BigGAN or SinGAN, to draw any number of pictures.
 *
 * @example
 * const generator = await createGenerator({ model: 'mmagic-stylegan2-ffhq-256' });
 * const image = await generator.run(42, { truncation: 0.7 });
 * await image.save('face.png');
 * generator.dispose();
 */
export function createGenerator(options: GeneratorOptions = {}): Promise<ImageGenerator> {
  return LoadedGenerator.load(options);
}

export class LoadedGenerator implements ImageGenerator {
  readonly width: number;
  readonly height: number;
  readonly classes: number;
  readonly sampler: Sampler;
  readonly projector: Projector;

  static async load(options: GeneratorOptions): Promise<LoadedGenerator> {
    const { model, samplingData, backend, threads, signal, onProgress } = options;
    checkChoice(model, 'generation');
    await useBackend(backend, { threads });

    const source = await resolveModel(model, zoo, { signal, onProgress });
    return new LoadedGenerator(await loadSampler(source, samplingData));
  }

  private constructor(sampler: Sampler) {
    this.sampler = sampler;
    this.projector = new Projector(sampler);
    this.width = sampler.facts.width;
    this.height = sampler.facts.height;
    this.classes = sampler.classes;
  }

  async run(source: LatentSource, options: GenerateOptions = {}): Promise<Image> {
    return this.draw(await this.latent(source, options), options.signal);
  }

  async latent(source: LatentSource, options: LatentOptions = {}): Promise<Latent> {
    const { label, truncation = 1, noise } = options;
    this.sampler.checkOptions(options);

    const found = await this.resolve(source, label);
    const latent = truncation === 1 ? found : await this.sampler.truncate(found, truncation);
    return noise === undefined ? latent : latent.with({ noise });
  }

  async mix(coarse: LatentSource, fine: LatentSource, options: MixOptions = {}): Promise<Latent> {
    const { numLatents } = this.sampler.requireStyle('mixing');
    const { fromRow = Math.floor(numLatents / 2) } = options;
    checkWhole('the row to mix from', fromRow, 1, numLatents - 1);

    const first = await this.latent(coarse, options);
    const second = await this.latent(fine, options);
    return first.with({ rows: [...first.rows.slice(0, fromRow), ...second.rows.slice(fromRow)] });
  }

  async *interpolate(
    sources: readonly LatentSource[],
    options: InterpolateOptions = {},
  ): AsyncGenerator<Image> {
    const { steps = DEFAULT_STEPS, loop = true, signal, onProgress } = options;
    checkWhole('steps', steps, 1);
    if (sources.length < 2) {
      throw new LimpidError(
        `interpolation needs two seeds or latents or more, not ${sources.length}`,
      );
    }
    const keys: Latent[] = [];
    for (const source of sources) {
      keys.push(await this.latent(source, options));
    }

    const total = countFrames(keys.length, { steps, loop });
    let done = 0;
    onProgress?.({ done, total });
    for (const latent of pathThrough(keys, { steps, loop })) {
      const image = await this.draw(latent, signal);
      onProgress?.({ done: ++done, total });
      yield image;
    }
  }

  project(input: ImageSource, options: ProjectOptions = {}): Promise<Projection> {
    return this.projector.run(input, options);
  }

  dispose(): void {
    this.sampler.dispose();
    this.projector.dispose();
    releaseIdleMemory();
  }

  private async resolve(source: LatentSource, label: number | undefined): Promise<Latent> {
    if (typeof source === 'number') {
      return this.sampler.latentOf(source, label);
    }
    const isPath = typeof source === 'string';
    if (!isPath && !(source instanceof Latent)) {
      throw new LimpidError('expected a seed, a Latent or the path of a saved one');
    }

    const [name, latent] = isPath ? [source, await readLatent(source)] : ['the latent', source];
    this.sampler.checkLatent(latent, name);
    if (label !== undefined) {
      throw new LimpidError(`${name} has its class already. A label (--class) is for seeds.`);
    }
    return latent;
  }

  private async draw(latent: Latent, signal: AbortSignal | undefined): Promise<Image> {
    // A signal is heard only from the event loop.
    await setImmediate();
    signal?.throwIfAborted();
    return this.sampler.draw(latent);
  }
}
