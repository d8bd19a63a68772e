import { checkTile, type Progress, scaledSize } from '@limpid/core/inference';
import { LimpidError } from '@limpid/fileio/base';
import {
  checkAllocatable,
  type Image,
  type ImageFormat,
  type ImageSource,
  readImage,
} from '@limpid/fileio/image';
import {
  createVideoWriter,
  type Fraction,
  isVideoName,
  openVideo,
  type VideoCodec,
  type VideoDamage,
  type VideoFrame,
} from '@limpid/fileio/video';
import { releaseIdleMemory } from '@limpid/ops';

import type { Pass } from './pass.js';
import { scenesOf } from './scenes.js';
import type { VideoModel } from './video-model.js';

export interface ClipOptions {
  /** The side of a tile in input pixels, or 0 for no tiling. By default the model chooses. */
  tile?: number;
  /** False takes the whole clip for one scene. */
  sceneCuts?: boolean;
  /** Stops the work between two steps of the network. */
  signal?: AbortSignal;
  /** In frames of the input, with fractions. `total` is an estimate, or 0 where there is none. */
  onProgress?: (progress: Progress) => void;
}

export interface FileOptions {
  /** The part of the input to take, in seconds. */
  start?: number;
  end?: number;
  /** The rate of a folder of frames. By default, 25. */
  fps?: number | Fraction;
  /** By default, one that suits the output's extension. */
  codec?: VideoCodec;
  /** From 1 to 100. */
  quality?: number;
  /** The format of the frames, where the output is a folder. By default, PNG. */
  format?: ImageFormat;
  overwrite?: boolean;
  /** False starts afresh, and keeps nothing of a run that is stopped. */
  resume?: boolean;
}

export interface VideoResult {
  readonly path: string;
  readonly frames: number;
  readonly width: number;
  readonly height: number;
  /** How many of the frames an interrupted run had already made. */
  readonly resumed: number;
  /** What the output could not hold, such as a kind of subtitle. */
  readonly notes: readonly string[];
  /** Set where the input is cut short or corrupt. The output has the frames that decoded. */
  readonly damage?: VideoDamage | undefined;
}

/** What is done to a clip. */
export interface Recipe extends ClipOptions {
  readonly scale: number;
  readonly timeScale: number;
  readonly window?: number | undefined;
  /** How many times longer the output plays. */
  readonly slowdown?: number;
}

export type Frames = Iterable<ImageSource> | AsyncIterable<ImageSource>;

/** Takes clips through a model, from files or from memory. Runs share nothing, so they can overlap. */
export class VideoRunner {
  private readonly model: VideoModel;
  private readonly lifetime = new AbortController();

  constructor(model: VideoModel) {
    this.model = model;
  }

  async run(input: string, output: string, job: Recipe & FileOptions): Promise<VideoResult> {
    const { scale, timeScale, slowdown, tile, window, sceneCuts = true } = job;
    const { start, end, fps, codec, quality, format, overwrite, resume = true } = job;
    const signal = this.begin(job);
    const source = await openVideo(input, { start, end, frameRate: fps });
    checkAllocatable(scaledSize(source.info, scale), 3, source.info.depth);

    const identity = JSON.stringify([this.model.identity, scale, tile, window, sceneCuts]);
    const writer = await createVideoWriter(output, {
      ...{ source, codec, quality, format, overwrite, rateFactor: timeScale, slowdown },
      resume: resume ? identity : undefined,
    });

    try {
      // Windows and cuts depend on all that came before, and decoding it costs little beside a network.
      const frames = source.frames({ signal });
      const resumed = writer.kept;
      // In a file, the picture must last as long as the sound.
      const holdsEnd = isVideoName(output);
      const known = { total: source.info.frameCount ?? 0, skip: resumed, holdsEnd, signal };
      for await (const frame of this.restore(frames, job, known)) {
        await writer.write(frame);
      }
      return { ...(await writer.finish()), resumed, damage: source.damage };
    } finally {
      await writer.close();
    }
  }

  async *stream(frames: Frames, recipe: Recipe): AsyncGenerator<Image, void, void> {
    if (typeof frames === 'string') {
      throw new LimpidError('stream takes a list of frames, not a path. Use run for a video.');
    }
    const total = Array.isArray(frames) ? frames.length : 0;
    const known = { total, skip: 0, holdsEnd: false, signal: this.begin(recipe) };
    for await (const { image } of this.restore(numbered(frames), recipe, known)) {
      yield image;
    }
  }

  dispose(): void {
    if (!this.lifetime.signal.aborted) {
      this.lifetime.abort(new LimpidError('the model has been disposed of. Create a new one.'));
      this.model.dispose();
      releaseIdleMemory();
    }
  }

  /** Checks what can be checked before any work. Gives the signal that stops the run. */
  private begin({ scale, tile = 0, signal }: Recipe): AbortSignal {
    scaledSize({ width: 1, height: 1 }, scale);
    checkTile(tile);
    const either = AbortSignal.any([this.lifetime.signal, ...(signal ? [signal] : [])]);
    either.throwIfAborted();
    return either;
  }

  private async *restore(
    frames: AsyncIterable<VideoFrame>,
    { scale, timeScale, tile, window, sceneCuts = true, onProgress }: Recipe,
    { total, ...known }: { total: number } & Pick<Pass, 'skip' | 'holdsEnd' | 'signal'>,
  ): AsyncGenerator<VideoFrame, void, void> {
    let done = known.skip / timeScale;
    const report = (reached: number): void => {
      done = Math.max(done, reached);
      onProgress?.({ done, total: total && Math.max(total, Math.ceil(done)) });
    };
    const pass: Pass = { scale, timeScale, tile, window, ...known, onProgress: report };
    const restoreScene = this.model.createRestorer();

    report(done);
    let length = 0;
    // An image network sees one frame at a time, so cuts mean nothing to it.
    const options = { sceneCuts: sceneCuts && this.model.kind !== 'image' };
    for await (const scene of scenesOf(frames, options)) {
      yield* restoreScene(scene, pass);
      length = scene.first + (await scene.load(0));
    }
    onProgress?.({ done: length, total: length });
  }
}

async function* numbered(frames: Frames): AsyncGenerator<VideoFrame, void, void> {
  let time = 0;
  for await (const frame of frames) {
    yield { image: await readImage(frame, `frame ${time}`), time: time++, duration: 1 };
  }
}
