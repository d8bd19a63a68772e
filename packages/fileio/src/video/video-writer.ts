import { setImmediate } from 'node:timers/promises';

import { LimpidError } from '../base/index.js';
import { Image, type Size } from '../image/index.js';
import { openFolderSink } from './folder-sink.js';
import { loadFfmpeg } from './load-ffmpeg.js';
import {
  type FrameToWrite,
  planTarget,
  type Sink,
  type TimedFrame,
  type VideoWriterOptions,
} from './target.js';

export interface WrittenVideo extends Size {
  readonly path: string;
  readonly frames: number;
  /** Whole messages on what was converted or left out. */
  readonly notes: string[];
}

export interface VideoWriter {
  /** How many frames an interrupted run left. The first to write is the one after them. */
  readonly kept: number;

  /** Resolves once the frame is queued. Its pixels must not change afterwards. */
  write(frame: FrameToWrite): Promise<void>;
  /** Adds the source's other tracks, and renames the result into place. */
  finish(): Promise<WrittenVideo>;
  /** Unless it has finished, stops: with `resume` the frames are kept, and without it deleted. */
  close(): Promise<void>;
}

const MOST_QUEUED = 3;

/**
 * Starts a video file, or a folder of frames for a name with no extension. It finds every mistake
 * in the options at once, so call it before long work.
 *
 * @example
 * const source = await openVideo('in.mp4');
 * const writer = await createVideoWriter('out.mp4', { source });
 * try {
 *   for await (const frame of source.frames()) {
 *     await writer.write({ ...frame, image: change(frame.image) });
 *   }
 *   await writer.finish();
 * } finally {
 *   await writer.close();
 * }
 */
export async function createVideoWriter(
  path: string,
  options: VideoWriterOptions = {},
): Promise<VideoWriter> {
  const target = await planTarget(path, options);
  const sink =
    target.kind === 'folder'
      ? await openFolderSink(target)
      : await (await loadFfmpeg(`writing ${path}`)).openFileSink(target);
  return new QueuedWriter(path, sink, target.rate, target.source?.carried.range.start ?? 0);
}

class QueuedWriter implements VideoWriter {
  readonly kept: number;
  private readonly path: string;
  private readonly sink: Sink;
  private readonly rate: number;
  private readonly start: number;
  private readonly queue: Promise<void>[] = [];
  private prepared: Promise<unknown> = Promise.resolve();
  private committed: Promise<void> = Promise.resolve();
  private count: number;
  private size: Size | undefined;
  private lastTime: number;
  private ending: Promise<unknown> | undefined;
  private closing: Promise<void> | undefined;

  constructor(path: string, sink: Sink, rate: number, start: number) {
    this.path = path;
    this.sink = sink;
    this.rate = rate;
    this.start = start;
    this.kept = sink.kept?.count ?? 0;
    this.count = this.kept;
    this.size = sink.kept?.size;
    this.lastTime = sink.kept?.lastTime ?? -Infinity;
  }

  async write(given: FrameToWrite): Promise<void> {
    const { sink, queue } = this;
    const frame = this.admit(given);

    const prepared = this.prepared.then(() => sink.prepare(frame));
    this.prepared = prepared;
    this.committed = this.committed.then(async () => sink.commit(await prepared, frame));
    // A failure stays in both chains, and is thrown by a later call.
    prepared.catch(() => undefined);
    this.committed.catch(() => undefined);
    queue.push(this.committed);

    // The next step of the work starts from the event loop, which a busy caller never reaches.
    await setImmediate();
    if (queue.length > MOST_QUEUED || frame.index === this.kept) {
      await queue.shift();
    }
  }

  async finish(): Promise<WrittenVideo> {
    this.checkOpen();
    const { path, size, count } = this;
    if (size === undefined) {
      throw new LimpidError(`cannot write ${path}: it was given no frame`);
    }
    const ending = this.committed.then(() => this.sink.finish());
    this.ending = ending;
    return { path, frames: count, ...size, notes: await ending };
  }

  close(): Promise<void> {
    this.closing ??= (async () => {
      const [ending] = await Promise.allSettled([this.ending, this.prepared, this.committed]);
      if (this.ending === undefined || ending.status === 'rejected') {
        await this.sink.close();
      }
    })();
    return this.closing;
  }

  private checkOpen(): void {
    if (this.ending ?? this.closing) {
      throw new LimpidError(`the writer of ${this.path} has ended. Create another.`);
    }
  }

  private admit(given: FrameToWrite): TimedFrame {
    this.checkOpen();
    const { path, count: index, rate, lastTime } = this;
    const { time = this.start + index / rate, duration = 1 / rate } = given;
    const image = new Image(given.image);
    const { width, height } = this.size ?? image;

    const refuse = (reason: string): LimpidError =>
      new LimpidError(`cannot write ${path}: frame ${index} ${reason}`);
    if (image.width !== width || image.height !== height) {
      throw refuse(
        `is ${image.width} × ${image.height}, and those before it are ${width} × ${height}`,
      );
    }
    if (!Number.isFinite(time)) {
      throw refuse(`has a time of ${time}`);
    }
    if (time <= lastTime) {
      throw refuse(`is at ${time} s, which is not after the last one, at ${lastTime} s`);
    }
    if (!(Number.isFinite(duration) && duration > 0)) {
      throw refuse(`has a duration of ${duration}`);
    }

    this.size = { width, height };
    this.lastTime = time;
    this.count++;
    return { image, index, time, duration, name: given.name };
  }
}
