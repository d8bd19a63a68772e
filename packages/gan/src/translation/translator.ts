import { checkTile, ImageModel, type Progress } from '@limpid/core/inference';
import { withLayerRandom } from '@limpid/core/nn';
import { type Descriptor, loadNetwork } from '@limpid/core/weights';
import { resolveModel } from '@limpid/core/zoo';
import { LimpidError } from '@limpid/fileio/base';
import { checkAllocatable, type Image, type ImageSource, readImage } from '@limpid/fileio/image';
import { type BackendName, Random, releaseIdleMemory, useBackend } from '@limpid/ops';

import { checkChoice } from '../model-choice.js';
import { architectures } from '../networks/architectures/index.js';
import { HeldStatistics, type Inference, WHOLE_IMAGES } from '../networks/blocks/inference.js';
import { DomainGenerators } from '../networks/translation/domain-generators.js';
import { zoo } from '../zoo.js';
import { ColourNetwork } from './colour-network.js';
import { coloursOf, resized, withAlphaOf, withoutHiddenColours } from './layers.js';
import { workingSize } from './working-size.js';

export interface TranslatorOptions {
  /** A name from `limpid models`, or a Pix2Pix or CycleGAN weights file. None is bundled. */
  model?: string;
  /** Where to compute. A process has one backend, and the latest choice holds for all models. */
  backend?: BackendName | 'auto';
  /** By default, all the CPU threads that the process may use. */
  threads?: number;
  /** Stops the download of a named model. */
  signal?: AbortSignal;
  /** Follows the download of a named model, in bytes. */
  onProgress?: (progress: Progress) => void;
}

export interface TranslateOptions {
  /** One of the model's `domains`. By default, its `defaultDomain`. */
  to?: string;
  /** Scales the image first, so that its shorter side has this many pixels. */
  size?: number;
  /** Picks the dropout of a model that has it. By default 0. */
  seed?: number;
  /** The side of a tile in pixels, or 0 for no tiling. By default the model chooses. */
  tile?: number;
  /** Stops the work between two tiles. */
  signal?: AbortSignal;
  /** Called at the start and after each tile. */
  onProgress?: (progress: Progress) => void;
}

export interface Translator {
  /** What the model can translate to: one domain for Pix2Pix, and two for CycleGAN. */
  readonly domains: readonly string[];
  /** MMagic's CycleGAN files name none, so they need `to`. */
  readonly defaultDomain: string | undefined;
  /** Gives a colour image with the input's alpha, depth and metadata. Calls may overlap. */
  run(input: ImageSource, options?: TranslateOptions): Promise<Image>;
  /** Frees the model. Calls in progress reject. */
  dispose(): void;
}

/**
 * Loads a Pix2Pix or CycleGAN model, to run on any number of images.
 *
 * @example
 * const translator = await createTranslator({ model: 'mmagic-cyclegan-horse2zebra' });
 * const image = await translator.run('horse.jpg', { to: 'zebra' });
 * await image.save('zebra.png');
 * translator.dispose();
 */
export function createTranslator(options: TranslatorOptions = {}): Promise<Translator> {
  return ImageTranslator.load(options);
}

export class ImageTranslator implements Translator {
  readonly domains: readonly string[];
  readonly defaultDomain: string | undefined;
  private readonly generators: DomainGenerators;
  private readonly descriptor: Descriptor;
  private isDisposed = false;

  static async load(options: TranslatorOptions): Promise<ImageTranslator> {
    const { model, backend, threads, signal, onProgress } = options;
    checkChoice(model, 'translation');
    await useBackend(backend, { threads });

    const source = await resolveModel(model, zoo, { signal, onProgress });
    const { network, descriptor, architecture } = await loadNetwork(source, architectures);
    const { inputChannels, outputChannels, task } = descriptor;
    const takesImages = [inputChannels, outputChannels].every((count) => [1, 3].includes(count));
    if (network instanceof DomainGenerators && takesImages) {
      return new ImageTranslator(network, descriptor);
    }

    network.dispose();
    throw new LimpidError(
      network instanceof DomainGenerators
        ? `${model} turns ${inputChannels} channels into ${outputChannels}. Images need 1 or 3 of each.`
        : `${model} holds a ${architecture.name}, for ${task}. Use Pix2Pix or CycleGAN weights.`,
    );
  }

  private constructor(generators: DomainGenerators, descriptor: Descriptor) {
    this.generators = generators;
    this.descriptor = descriptor;
    this.domains = generators.domains;
    this.defaultDomain = generators.defaultDomain;
  }

  /** The domain that `to` means. It throws if there is none. */
  resolve(to: string | undefined): string {
    return this.generators.resolve(to);
  }

  async run(input: ImageSource, options: TranslateOptions = {}): Promise<Image> {
    const { seed = 0, tile = this.descriptor.tiling.size } = options;
    const to = this.resolve(options.to);
    checkTile(tile);
    if (!Number.isSafeInteger(seed) || seed < 0) {
      throw new LimpidError(`seed must be a whole number from 0 up, not ${seed}`);
    }

    const original = await readImage(input);
    const size = workingSize(original, options.size);
    checkAllocatable(size, 4, original.depth);
    const image = resized(withoutHiddenColours(original), size);
    const settled = { ...options, to, seed, tile };
    return withAlphaOf(image, await this.translate(coloursOf(image), settled));
  }

  dispose(): void {
    this.isDisposed = true;
    this.generators.dispose();
    releaseIdleMemory();
  }

  private async translate(image: Image, options: Settled): Promise<Image> {
    const { tile } = options;
    const window = tile + 2 * this.descriptor.tiling.overlap;
    if (tile === 0 || Math.max(image.width, image.height) <= window) {
      return this.pass(image, WHOLE_IMAGES, { ...options, tile: 0 });
    }

    const held = new HeldStatistics();
    const [width, height] = [image.width, image.height].map((side) => Math.min(side, window));
    try {
      const thumbnail = resized(image, { width, height });
      await this.pass(thumbnail, held, { ...options, tile: 0, onProgress: undefined });
      return await this.pass(image, held, options);
    } finally {
      held.dispose();
    }
  }

  private pass(image: Image, inference: Inference, options: Settled): Promise<Image> {
    const { to, seed, tile, signal, onProgress } = options;
    const { inChannels, leastSide, sizeMultiple } = this.generators.geometry;
    const network = new ColourNetwork(inChannels, (x) => {
      if (this.isDisposed) {
        throw new LimpidError('the model has been disposed of. Create a new one.');
      }
      return withLayerRandom(new Random(seed, 'dropout'), () =>
        this.generators.call(x, to, inference),
      );
    });

    const isTiny = Math.min(image.width, image.height) < leastSide;
    const model = new ImageModel(network, {
      ...this.descriptor,
      inputChannels: 3,
      outputChannels: 3,
      sizeMultiple: isTiny ? leastSide : sizeMultiple,
    });
    const { width, height } = image;
    return model.run(image, { width, height }, { tile, signal, onProgress });
  }
}

type Settled = TranslateOptions & { to: string; seed: number; tile: number };
