import type { Progress } from '@limpid/core/inference';
import { LimpidError } from '@limpid/fileio/base';
import { type Image, type ImageSource, readImage } from '@limpid/fileio/image';
import { createLpips, type LearnedMetric } from '@limpid/metrics';
import { dispose } from '@limpid/ops';

import { checkWhole, type Latent } from './latent.js';
import { findLatent, type Search } from './projection.js';
import { perceptualDistance, pixelDistance, targetOf } from './projection-target.js';
import type { Sampler } from './sampler.js';

/** VGG16 halves an image four times on the way to its last features. */
const LEAST_LPIPS_SIDE = 16;

export interface ProjectOptions {
  /** `w`, the default, finds one row for all layers. `w+` finds one for each, and fits more closely. */
  space?: 'w' | 'w+';
  /** `lpips`, the default, needs VGG16's weights. `pixel` is the mean squared error. */
  loss?: 'lpips' | 'pixel';
  /** torchvision's VGG16 weights, as a path or URI. By default they are downloaded. */
  vgg16?: string;
  /** By default 1000. */
  steps?: number;
  /** By default 0.1. */
  learningRate?: number;
  /** Picks the first noise maps and the jitter. By default 0. */
  seed?: number;
  /** Starts from the mean latent of this class, and not of all. */
  label?: number;
  /** Stops the work between two steps. */
  signal?: AbortSignal;
  /** Called at the start and after each step. */
  onProgress?: (progress: Progress) => void;
}

export interface Projection {
  readonly latent: Latent;
  /** What the generator draws from the latent. */
  readonly image: Image;
  /** What is left of the loss, for colours from 0 to 1. */
  readonly distance: number;
}

/** Projects images into one generator, and keeps LPIPS loaded between them. */
export class Projector {
  private readonly sampler: Sampler;
  private readonly metrics = new Map<string | undefined, LearnedMetric>();

  constructor(sampler: Sampler) {
    this.sampler = sampler;
  }

  /** Checks the options, and loads what they need. `onDownload` follows VGG16's bytes. */
  async prepare(
    options: ProjectOptions,
    onDownload?: ProjectOptions['onProgress'],
  ): Promise<Search> {
    const { space = 'w', loss = 'lpips', steps = 1000, learningRate = 0.1, seed = 0 } = options;
    const { label, vgg16, signal, onProgress } = options;
    this.sampler.checkAlive();
    this.sampler.requireStyle('projection');
    this.sampler.checkOptions({ label });
    checkOneOf('space', space, ['w', 'w+']);
    checkOneOf('loss', loss, ['lpips', 'pixel']);
    checkWhole('steps', steps, 1);
    checkWhole('the seed', seed, 0);
    if (!(Number.isFinite(learningRate) && learningRate > 0)) {
      throw new LimpidError(`the learning rate must be a number above zero, not ${learningRate}`);
    }
    if (loss === 'pixel' && vgg16 !== undefined) {
      throw new LimpidError('the pixel loss does not use vgg16. Leave one of them out.');
    }

    const distance =
      loss === 'pixel'
        ? pixelDistance
        : perceptualDistance(await this.lpips(vgg16, { signal, onProgress: onDownload }));
    return { space, steps, learningRate, seed, label, distance, signal, onProgress };
  }

  async run(input: ImageSource, options: ProjectOptions): Promise<Projection> {
    const { sampler } = this;
    const original = await readImage(input);
    const search = await this.prepare(options);
    const target = await targetOf(original, sampler.facts);
    const found = await findLatent(sampler, target, search).finally(() => dispose(target));
    return { ...found, image: await sampler.draw(found.latent) };
  }

  dispose(): void {
    this.metrics.forEach((metric) => metric.dispose());
    this.metrics.clear();
  }

  private async lpips(
    vgg16: string | undefined,
    download: Pick<ProjectOptions, 'signal' | 'onProgress'>,
  ): Promise<LearnedMetric> {
    const advice = 'The pixel loss (--loss pixel) needs no weights, and takes any size.';
    const { width } = this.sampler.facts;
    if (width < LEAST_LPIPS_SIDE) {
      throw new LimpidError(
        `LPIPS needs ${LEAST_LPIPS_SIDE} pixels a side, and this generator makes ${width}. ${advice}`,
      );
    }
    const known = this.metrics.get(vgg16);
    if (known) {
      return known;
    }

    const metric = await createLpips({ net: 'vgg', pretrained: vgg16, ...download }).catch(
      (cause: unknown) => {
        throw cause instanceof LimpidError
          ? new LimpidError(`${cause.message}\n${advice}`, { cause })
          : cause;
      },
    );
    try {
      // While it loaded, the generator may have been disposed of, or another call may have loaded it.
      this.sampler.checkAlive();
      this.metrics.set(vgg16, this.metrics.get(vgg16) ?? metric);
      return this.metrics.get(vgg16)!;
    } finally {
      if (this.metrics.get(vgg16) !== metric) {
        metric.dispose();
      }
    }
  }
}

function checkOneOf(name: string, value: string, choices: readonly string[]): void {
  if (!choices.includes(value)) {
    throw new LimpidError(`the ${name} must be ${choices.join(' or ')}, not "${value}"`);
  }
}
