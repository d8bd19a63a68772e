import type { Progress } from '@limpid/core/inference';
import { loadNetwork } from '@limpid/core/weights';
import { resolveModel } from '@limpid/core/zoo';
import type { Image, ImageSource } from '@limpid/fileio/image';
import { type BackendName, useBackend } from '@limpid/ops';

import { HarmonyModel, type RunOptions } from './inference/harmony-model.js';
import type { Lut } from './inference/lut.js';
import type { Mode } from './inference/modes.js';
import { checkDecoding } from './inference/work-plan.js';
import { type ForegroundOptions, readSubject } from './masks/foreground.js';
import { architectures } from './networks/architecture.js';
import {
  type HarmonizedVideo,
  harmonizeVideo,
  type HarmonizeVideoOptions,
} from './video/harmonize-video.js';
import { DEFAULT_MODEL, zoo } from './zoo.js';

export interface HarmonizerOptions {
  /** A name from `limpid models`, or a weights file. By default, the bundled model. */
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

export interface HarmonizeOptions extends ForegroundOptions, RunOptions {}

export interface PredictLutOptions extends ForegroundOptions {
  signal?: AbortSignal;
}

export interface Harmonizer {
  /** The mode that the weights are trained for. */
  readonly mode: Mode;
  /** Recolours the foreground, keeping all other pixels, alpha, depth and metadata. Calls may overlap. */
  run(input: ImageSource, options: HarmonizeOptions): Promise<Image>;
  /** The table of colours that the mode `lut` applies to the foreground. */
  predictLut(input: ImageSource, options: PredictLutOptions): Promise<Lut>;
  /** Takes a video file or a folder of frames to either. The mask may be one too, or one image. */
  runVideo(input: string, output: string, options: HarmonizeVideoOptions): Promise<HarmonizedVideo>;
  /** Frees the model. Calls in progress reject. */
  dispose(): void;
}

/**
 * Loads a model that recolours the pasted part of a picture to suit the rest.
 *
 * @example
 * const harmonizer = await createHarmonizer();
 * const image = await harmonizer.run('composite.jpg', { mask: 'mask.png' });
 * await image.save('harmonized.png');
 * harmonizer.dispose();
 */
export async function createHarmonizer(options: HarmonizerOptions = {}): Promise<Harmonizer> {
  const { model: name = DEFAULT_MODEL, backend, threads, signal, onProgress } = options;
  await useBackend(backend, { threads });

  const source = await resolveModel(name, zoo, { signal, onProgress });
  const model = new HarmonyModel((await loadNetwork(source, architectures)).network);

  return {
    mode: checkDecoding({}, model.settings),
    run: async (input, given) => model.run(await readSubject(input, given), given),
    predictLut: async (input, given) => model.lutOf(await readSubject(input, given), given.signal),
    runVideo: (input, output, given) => harmonizeVideo(model, input, output, given),
    dispose: () => model.dispose(),
  };
}
