import type { PixelArray } from '@limpid/core/contracts';
import {
  type BatchReport,
  checkTile,
  clampPatch,
  planBatch,
  type Progress,
  runBatch,
  toGreyPatch,
  writeRow,
} from '@limpid/core/inference';
import { loadNetwork } from '@limpid/core/weights';
import { resolveModel } from '@limpid/core/zoo';
import { LimpidError } from '@limpid/fileio/base';
import { Image, type ImageFormat, readImage, type Size } from '@limpid/fileio/image';
import { type BackendName, releaseIdleMemory, useBackend } from '@limpid/ops';

import { architectures } from '../networks/architectures.js';
import type { Generator } from '../networks/generator.js';
import { checkFrame, enhanceFrame } from './enhance-frame.js';
import { type PartnerPlaces, planFrames } from './frame-plan.js';
import { frameFrom, type FrameSource } from './frame-source.js';

export const OUTPUT_SUFFIX = '-enhanced';

export interface EnhancerOptions {
  /**
   * A generator's weights: `latest.safetensors` from `limpid train`, or the original's
   * `NAME_gen-network.pth.tar`. None is bundled, since each suits one renderer and one look.
   */
  model: string;
  /** Where to compute. A process has one backend, and the latest choice holds for all models. */
  backend?: BackendName | 'auto';
  /** By default, all the CPU threads that the process may use. */
  threads?: number;
}

export interface EnhanceOptions {
  /** The side of a tile in pixels, or 0 for no tiling. By default a frame of up to 1024 × 576 runs whole. */
  tile?: number;
  /** Stops the work between two tiles. */
  signal?: AbortSignal;
  /** Called at the start and after each tile, or for files after each frame. */
  onProgress?: (progress: Progress) => void;
}

export interface EnhanceFilesOptions extends EnhanceOptions, PartnerPlaces {
  /** A folder, or a file for one frame. By default the outputs go beside their inputs. */
  output?: string;
  /** By default, each input's own. */
  format?: ImageFormat;
  /** Without it, a frame whose output exists is skipped. */
  overwrite?: boolean;
}

export type EnhancedFiles = BatchReport<Size>;

export interface Enhancer {
  /** The G-buffer channels that the model reads. */
  readonly gbufferChannels: number;
  /** Gives an image with the picture's size, channels, depth and metadata. Calls may overlap. */
  run(frame: FrameSource, options?: EnhanceOptions): Promise<Image>;
  /** Enhances and saves the frames of file lists, folders or globs. A bad frame is reported, and the rest go on. */
  runFiles(inputs: readonly string[], options?: EnhanceFilesOptions): Promise<EnhancedFiles>;
  /** Frees the model. Calls in progress reject. */
  dispose(): void;
}

/**
 * Loads a generator, to run on any number of frames.
 *
 * @example
 * const enhancer = await createEnhancer({ model: 'latest.safetensors' });
 * const image = await enhancer.run({ picture: '1.png', gbuffers: '1.npz', labels: '1-ids.png' });
 * await image.save('1-enhanced.png');
 * enhancer.dispose();
 */
export async function createEnhancer(options: EnhancerOptions): Promise<Enhancer> {
  const { model, backend, threads }: Partial<EnhancerOptions> = { ...options };
  if (!model) {
    throw new LimpidError(
      'name a model. None was released or is bundled, since each suits one renderer and one look. ' +
        'Train one with "limpid train", and pass its latest.safetensors as --model.',
    );
  }
  await useBackend(backend, { threads });
  const { network } = await loadNetwork(await resolveModel(model, []), architectures);
  return new FrameEnhancer(network);
}

class FrameEnhancer implements Enhancer {
  readonly gbufferChannels: number;
  private readonly generator: Generator;
  private isDisposed = false;

  constructor(generator: Generator) {
    this.generator = generator;
    this.gbufferChannels = generator.design.numGbufferChannels;
  }

  async run(source: FrameSource, options: EnhanceOptions = {}): Promise<Image> {
    const { tile, signal, onProgress } = options;
    checkTile(tile ?? 0);
    signal?.throwIfAborted();

    const image = await readImage(source.picture);
    const frame = await frameFrom(image, source);
    const name = typeof source.gbuffers === 'string' ? source.gbuffers : 'the frame';
    checkFrame(this.generator, frame, name);

    const beforePass = (): void => {
      signal?.throwIfAborted();
      if (this.isDisposed) {
        throw new LimpidError('the model has been disposed of. Create a new one.');
      }
    };
    const colours = await enhanceFrame(this.generator, frame, { tile, onProgress, beforePass });
    return withColours(image, colours);
  }

  async runFiles(
    inputs: readonly string[],
    options: EnhanceFilesOptions = {},
  ): Promise<EnhancedFiles> {
    const { output, format, tile, signal, onProgress } = options;
    checkTile(tile ?? 0);
    const plan = await planFrames(inputs, options, (pictures) =>
      planBatch(pictures, { output, format, suffix: OUTPUT_SUFFIX }),
    );

    return runBatch(plan, options, async (job, index, total) => {
      const frame = { picture: job.input, ...plan.partnersOf(job.input) };
      const image = await this.run(frame, { tile, signal });
      await image.save(job.output, { format: job.format });
      onProgress?.({ done: index + 1, total });
      return { width: image.width, height: image.height };
    });
  }

  dispose(): void {
    this.isDisposed = true;
    this.generator.dispose();
    releaseIdleMemory();
  }
}

/** A copy of an image with other colours. It keeps the alpha, and grey stays grey. */
function withColours(image: Image, colours: PixelArray): Image {
  const { width, height, channels, metadata } = image;
  const rgb = { width, height, channels: 3, values: colours.data as Float32Array };
  clampPatch(rgb);
  const patch = channels < 3 ? toGreyPatch(rgb) : rgb;

  // The slice of a Buffer would share its memory.
  const data = image.depth === 8 ? new Uint8Array(image.data) : new Uint16Array(image.data);
  const result = new Image({ width, height, channels, metadata, data });
  writeRow(result, 0, patch.values, patch.channels);
  return result;
}
