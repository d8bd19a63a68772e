import { LimpidError } from '@limpid/fileio/base';
import type { Image } from '@limpid/fileio/image';
import { useBackend } from '@limpid/ops';

import { type LoadingOptions, loadVideoModel, type VideoModel } from './inference/video-model.js';
import {
  type ClipOptions,
  type FileOptions,
  type Frames,
  type Recipe,
  type VideoResult,
  VideoRunner,
} from './inference/video-runner.js';
import { DEFAULT_MODEL } from './zoo.js';

export interface VideoUpscalerOptions extends LoadingOptions {
  /** A video or image model: a name from `limpid models`, or a weights file. By default, the bundled one. */
  model?: string;
}

export interface UpscaleVideoOptions extends ClipOptions {
  /** Any number above zero. By default, the model's own. */
  scale?: number;
  /** How many frames a video network works on at a time. By default 30, or fewer if they are large. */
  window?: number;
}

export interface VideoUpscaler {
  /** The scale that the model was trained for. With the bundled model, 4. */
  readonly scale: number;
  /**
   * Enlarges a video file or a folder of frames into either, keeping its times, sound and subtitles.
   * If it is stopped, the same call carries on from there. Calls may overlap.
   */
  run(
    input: string,
    output: string,
    options?: UpscaleVideoOptions & FileOptions,
  ): Promise<VideoResult>;
  /** Enlarges frames from anywhere, reading only as far ahead as the network looks. */
  stream(frames: Frames, options?: UpscaleVideoOptions): AsyncGenerator<Image, void, void>;
  /** Frees the model. Calls in progress reject. */
  dispose(): void;
}

/**
 * Loads a super-resolution model, to run on any number of videos.
 *
 * @example
 * const upscaler = await createVideoUpscaler(); // or { model: 'mmagic-basicvsrpp-reds4' }
 * await upscaler.run('clip.mp4', 'clip-x4.mp4', { end: 10 });
 * upscaler.dispose();
 */
export async function createVideoUpscaler(
  options: VideoUpscalerOptions = {},
): Promise<VideoUpscaler> {
  const { model: name = DEFAULT_MODEL, backend, threads } = options;
  await useBackend(backend, { threads });
  const model = await loadVideoModel(name, options);
  const runner = new VideoRunner(model);

  return {
    scale: model.scale,
    async run(input, output, given = {}) {
      return runner.run(input, output, { ...given, ...recipeFor(model, given) });
    },
    async *stream(frames, given = {}) {
      yield* runner.stream(frames, { ...given, ...recipeFor(model, given) });
    },
    dispose: () => runner.dispose(),
  };
}

function recipeFor(
  model: VideoModel,
  { scale = model.scale, window }: UpscaleVideoOptions,
): Recipe {
  if (window !== undefined && (model.kind === 'image' || model.kind === 'space-time')) {
    const seen = model.kind === 'image' ? 'one frame' : 'two frames';
    throw new LimpidError(
      `${model.name} sees ${seen} at a time, so it takes no window. Leave it out.`,
    );
  }
  if (window !== undefined && !(Number.isInteger(window) && window > 0)) {
    throw new LimpidError(`window must be a whole number of frames above zero, not ${window}`);
  }
  return { scale, timeScale: 1 };
}
