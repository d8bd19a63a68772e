import { LimpidError } from '@limpid/fileio/base';
import type { Image } from '@limpid/fileio/image';
import { createFlowEstimator } from '@limpid/flow';
import { useBackend } from '@limpid/ops';
import { createUpscaler } from '@limpid/sr';

import { drawnAlongFlow } from './inference/interpolation/along-flow.js';
import { retimed } from './inference/retiming.js';
import { type LoadingOptions, loadVideoModel, type VideoModel } from './inference/video-model.js';
import {
  type ClipOptions,
  type FileOptions,
  type Frames,
  type Recipe,
  type VideoResult,
  VideoRunner,
} from './inference/video-runner.js';

const USUAL_TIME_SCALE = 2;
const LARGEST_TIME_SCALE = 1000;

export interface SlowMotionOptions extends LoadingOptions {
  /** VideoINR's weights. By default, frames are moved along the bundled flow and enlarged by the bundled upscaler. */
  model?: string;
}

export interface SlowDownOptions extends ClipOptions {
  /** How much to enlarge: any number above zero. By default, `SlowMotion.spaceScale`. */
  spaceScale?: number;
  /** How many frames come out for each that goes in: any number from 1 to 1,000. By default, 2. */
  timeScale?: number;
}

export interface SlowDownFileOptions extends SlowDownOptions, FileOptions {
  /** Raises the frame rate and leaves the speed, where by default it is the other way round. */
  keepSpeed?: boolean;
}

export interface SlowMotion {
  /** The scale that the model was trained for, or 1 with the bundled models. */
  readonly spaceScale: number;
  /**
   * Draws frames between those of a video file or a folder of frames, and writes either. If it is
   * stopped, the same call carries on from there. Calls may overlap.
   */
  run(input: string, output: string, options?: SlowDownFileOptions): Promise<VideoResult>;
  /** Does the same to frames from anywhere. A frame that is held comes as one `Image` several times. */
  stream(frames: Frames, options?: SlowDownOptions): AsyncGenerator<Image, void, void>;
  /** Frees the models. Calls in progress reject. */
  dispose(): void;
}

/**
 * Loads what draws frames between a video's own, to run on any number of videos.
 *
 * @example
 * const slowMotion = await createSlowMotion(); // or { model: './VideoINR.pth' }
 * await slowMotion.run('clip.mp4', 'slow.mp4', { timeScale: 8, spaceScale: 2 });
 * slowMotion.dispose();
 */
export async function createSlowMotion(options: SlowMotionOptions = {}): Promise<SlowMotion> {
  const { model: name, backend, threads } = options;
  await useBackend(backend, { threads });
  const model = await (name === undefined ? loadBundled(options) : loadSpaceTime(name, options));
  const runner = new VideoRunner(model);

  const recipeFor = (given: SlowDownOptions): Recipe => {
    const { spaceScale: scale = model.scale, timeScale = USUAL_TIME_SCALE, tile } = given;
    if (!(typeof timeScale === 'number' && timeScale >= 1 && timeScale <= LARGEST_TIME_SCALE)) {
      throw new LimpidError(
        `the time scale must be a number from 1 to ${LARGEST_TIME_SCALE}, not ${timeScale}. ` +
          'For half the speed it is 2.',
      );
    }
    if (tile !== undefined && name === undefined && scale === 1) {
      throw new LimpidError(
        'only enlarging is done in tiles. Leave out tile, or give a space scale.',
      );
    }
    return { scale, timeScale };
  };

  return {
    spaceScale: model.scale,
    async run(input, output, given = {}) {
      const recipe = recipeFor(given);
      const slowdown = given.keepSpeed ? 1 : recipe.timeScale;
      return runner.run(input, output, { ...given, ...recipe, slowdown });
    },
    async *stream(frames, given = {}) {
      yield* runner.stream(frames, { ...given, ...recipeFor(given) });
    },
    dispose: () => runner.dispose(),
  };
}

async function loadSpaceTime(name: string, options: LoadingOptions): Promise<VideoModel> {
  const model = await loadVideoModel(name, options);
  if (model.kind !== 'space-time') {
    model.dispose();
    throw new LimpidError(
      `${name} holds ${model.name}, which enlarges frames but cannot draw between them. ` +
        'Use VideoINR, or leave the model out for the bundled ones.',
    );
  }
  return model;
}

async function loadBundled({ backend, threads }: LoadingOptions): Promise<VideoModel> {
  const estimator = await createFlowEstimator({ backend, threads });
  const upscaler = await createUpscaler({ backend, threads }).catch((error: unknown) => {
    estimator.dispose();
    throw error;
  });
  return {
    name: 'the bundled models',
    kind: 'space-time',
    scale: 1,
    identity: 'bundled',
    createRestorer: () => retimed(drawnAlongFlow(estimator, upscaler)),
    dispose() {
      estimator.dispose();
      upscaler.dispose();
    },
  };
}
