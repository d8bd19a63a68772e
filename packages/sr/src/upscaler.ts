import {
  ImageModel,
  planPasses,
  type Progress,
  type RunOptions,
  scaledSize,
} from '@limpid/core/inference';
import { loadNetwork } from '@limpid/core/weights';
import { resolveModel } from '@limpid/core/zoo';
import { checkAllocatable, type Image, type ImageSource, readImage } from '@limpid/fileio/image';
import { type BackendName, releaseIdleMemory, useBackend } from '@limpid/ops';

import { architectures } from './networks/index.js';
import { DEFAULT_MODEL, DOUBLING_MODEL, zoo } from './zoo.js';

export interface UpscalerOptions {
  /** A name from `limpid models`, or a weights file. By default, a bundled model that suits each call's scale. */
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

export interface UpscaleOptions extends RunOptions {
  /** Any number above zero. By default, the model's own. */
  scale?: number;
}

export interface Upscaler {
  /** The scale that the model was trained for. With the bundled models, 4. */
  readonly scale: number;
  /** Enlarges an image, keeping its alpha, depth and metadata. Calls may overlap. */
  run(input: ImageSource, options?: UpscaleOptions): Promise<Image>;
  /** Frees the model. Calls in progress reject. */
  dispose(): void;
}

/**
 * Loads a super-resolution model, to run on any number of images.
 *
 * @example
 * const upscaler = await createUpscaler({ model: './my.pth' });
 * const image = await upscaler.run('photo.jpg', { scale: 4 });
 * await image.save('photo-x4.png');
 * upscaler.dispose();
 */
export async function createUpscaler(options: UpscalerOptions = {}): Promise<Upscaler> {
  const { model: name, backend, threads } = options;
  await useBackend(backend, { threads });

  const model = await loadModel(name ?? DEFAULT_MODEL, options);
  // It is under a megabyte, so loading it now costs less than tracking a load in progress would.
  const doubler = name === undefined ? await loadModel(DOUBLING_MODEL) : undefined;

  return {
    scale: model.descriptor.scale,
    run: async (input, runOptions = {}) => {
      const { scale = model.descriptor.scale } = runOptions;
      const chosen = doubler && scale <= doubler.descriptor.scale ? doubler : model;
      return upscale(chosen, await readImage(input), runOptions);
    },
    dispose: () => {
      model.dispose();
      doubler?.dispose();
      releaseIdleMemory();
    },
  };
}

async function loadModel(
  name: string,
  { signal, onProgress }: UpscalerOptions = {},
): Promise<ImageModel> {
  const source = await resolveModel(name, zoo, { signal, onProgress });
  const { network, descriptor } = await loadNetwork(source, architectures);
  return new ImageModel(network, descriptor);
}

async function upscale(model: ImageModel, input: Image, options: UpscaleOptions): Promise<Image> {
  const { scale = model.descriptor.scale, onProgress } = options;
  checkAllocatable(scaledSize(input, scale), input.channels, input.depth);
  const sizes = planPasses(input, scale, model.descriptor.scale);

  // Progress counts the pixels that go into the network, as time does.
  const costs = [input, ...sizes.slice(0, -1)].map(({ width, height }) => width * height);
  const total = costs.reduce((sum, cost) => sum + cost);

  let image = input;
  let finished = 0;
  for (const [pass, size] of sizes.entries()) {
    image = await model.run(image, size, {
      ...options,
      onTile: pass === sizes.length - 1 ? options.onTile : undefined,
      onProgress: (tiles) =>
        onProgress?.({
          done: finished + Math.round((costs[pass] * tiles.done) / tiles.total),
          total,
        }),
    });
    finished += costs[pass];
  }
  return image;
}
