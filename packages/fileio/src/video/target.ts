/** Checks a writer's options, and decides what is written. It writes nothing. */
import { createHash, randomUUID } from 'node:crypto';
import { realpath, stat } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { extname, sep } from 'node:path';

import { didYouMean, LimpidError } from '../base/index.js';
import {
  type Image,
  type ImageFormat,
  parseImageFormat,
  type Raster,
  type Size,
  takesQuality,
} from '../image/index.js';
import { CODECS, DEFAULT_QUALITY, VIDEO_CODECS, type VideoCodec } from './codecs.js';
import { type Container, containerOf, CONTAINERS, isVideoName } from './containers.js';
import { listFrames } from './folder-source.js';
import type { VideoSource } from './source.js';
import { DEFAULT_FRAME_RATE, type Fraction, toFraction, toFrameRate, valueOf } from './time.js';

export interface VideoWriterOptions {
  /** Gives the timing, colour, rotation, pixel shape, sound, subtitles and tags, within its range. */
  readonly source?: VideoSource | undefined;
  /** Of a video file that has no source. By default, 25. */
  readonly frameRate?: number | Fraction | undefined;
  /** How many frames are written for each of the source's. */
  readonly rateFactor?: number | undefined;
  /** How many times slower it plays. Subtitles follow, and so does sound, at its own pitch. */
  readonly slowdown?: number | undefined;
  /** `srgb` is for frames that are not in the source's colours, such as pictures of flow. */
  readonly colour?: 'source' | 'srgb' | undefined;
  /** By default `h264`, or `vp9` in WebM. */
  readonly codec?: VideoCodec | undefined;
  /** From 1 to 100. */
  readonly quality?: number | undefined;
  /** Of the frames in a folder. By default, `png`. */
  readonly format?: ImageFormat | undefined;
  readonly overwrite?: boolean | undefined;
  /** For the encoder. By default, one a core, up to four. */
  readonly threads?: number | undefined;
  /**
   * Keeps the frames of an interrupted run for the next one with the same text, source and options.
   * Put in it whatever else decides the frames, such as the model.
   */
  readonly resume?: string | undefined;
}

export interface FrameToWrite {
  /** Upright, and of one size throughout. */
  readonly image: Raster;
  /** Seconds on the source's clock, before any slowdown. By default, frames are evenly spaced. */
  readonly time?: number | undefined;
  readonly duration?: number | undefined;
  /** Its name in a folder, without an extension. By default, its number in eight digits. */
  readonly name?: string | undefined;
}

export interface TimedFrame extends FrameToWrite {
  readonly image: Image;
  readonly index: number;
  readonly time: number;
  readonly duration: number;
}

/** Where frames go, in two steps that overlap. Each step takes one frame at a time, in order. */
export interface Sink<Prepared = unknown> {
  /** What an interrupted run left. */
  readonly kept: { count: number; size: Size; lastTime?: number } | undefined;
  prepare(frame: TimedFrame): Promise<Prepared>;
  commit(prepared: Prepared, frame: TimedFrame): Promise<void>;
  /** Puts the result in place, and returns the notes for the user. */
  finish(): Promise<string[]>;
  /** Stops short. */
  close(): Promise<void>;
}

interface CommonTarget {
  readonly path: string;
  readonly source: VideoSource | undefined;
  readonly overwrite: boolean;
  readonly resumes: boolean;
  /** Equal between two runs only if one may continue the other. */
  readonly job: string;
  /** Frames a second on the source's clock. */
  readonly rate: number;
}

export interface FolderTarget extends CommonTarget {
  readonly kind: 'folder';
  readonly format: ImageFormat;
  readonly quality: number | undefined;
}

export interface FileTarget extends CommonTarget {
  readonly kind: 'file';
  readonly container: Container;
  readonly codec: VideoCodec;
  readonly quality: number;
  readonly threads: number;
  readonly keepsColour: boolean;
  readonly slowdown: number;
  /** As it plays. */
  readonly frameRate: Fraction;
  readonly ticksASecond: number;
}

const MOST_DEFAULT_THREADS = 4;
const MOST_FACTOR = 1000;
const MOST_TICKS = 10_000_000;
const JOB_DIGITS = 12;

export async function planTarget(
  path: string,
  options: VideoWriterOptions,
): Promise<FileTarget | FolderTarget> {
  checkNumbers(options);
  const { source, overwrite = false, resume, rateFactor = 1, slowdown = 1 } = options;
  const { codec, quality, format, colour = 'source' } = options;
  if (source && options.frameRate !== undefined) {
    throw new LimpidError(
      'a source gives its own frame rate. Change it with rateFactor or slowdown.',
    );
  }
  const baseRate = source?.info.frameRate ?? toFrameRate(options.frameRate ?? DEFAULT_FRAME_RATE);
  const rate = valueOf(baseRate) * rateFactor;

  const settings = [resume ?? randomUUID(), rate, slowdown, colour, codec, quality, format];
  const job = createHash('sha256')
    .update(JSON.stringify([source?.carried.fingerprint, source?.carried.range, settings]))
    .digest('hex')
    .slice(0, JOB_DIGITS);
  const common = { path, source, overwrite, resumes: resume !== undefined, job, rate };

  const target = (await namesFolder(path))
    ? planFolder(common, options)
    : planFile(common, options, baseRate);
  await checkFree(target);
  return target;
}

/** Throws if the target holds something that may not be replaced. */
export async function checkFree(target: FileTarget | FolderTarget): Promise<void> {
  const { kind, path, source, overwrite } = target;
  const real = await realpath(path).catch(() => undefined);
  if (real === undefined) {
    return;
  }
  const isSource = real === (source && (await realpath(source.path).catch(() => undefined)));

  if (isSource && kind === 'folder') {
    throw new LimpidError(`${path} holds the input's frames. Write to another folder.`);
  }
  if (!overwrite && kind === 'file') {
    const state = isSource ? 'is the input' : 'exists';
    throw new LimpidError(
      `${path} ${state}. Choose another name, or pass --overwrite to replace it.`,
    );
  }
  if (!overwrite && (await listFrames(path)).length > 0) {
    throw new LimpidError(
      `${path} already holds images. Choose another folder, or pass --overwrite.`,
    );
  }
}

function checkNumbers({ rateFactor, slowdown, quality, threads }: VideoWriterOptions): void {
  for (const [name, factor = 1] of Object.entries({ rateFactor, slowdown })) {
    if (!(factor >= 1 / MOST_FACTOR && factor <= MOST_FACTOR)) {
      throw new LimpidError(
        `${name} must be from ${1 / MOST_FACTOR} to ${MOST_FACTOR}, not ${factor}`,
      );
    }
  }
  if (quality !== undefined && !(Number.isInteger(quality) && quality >= 1 && quality <= 100)) {
    throw new LimpidError(`quality must be a whole number from 1 to 100, not ${quality}`);
  }
  if (threads !== undefined && !(Number.isInteger(threads) && threads >= 1)) {
    throw new LimpidError(`threads must be a whole number from 1 up, not ${threads}`);
  }
}

/** Folders, too, can have a dot in their name. */
async function namesFolder(path: string): Promise<boolean> {
  if (path === '') {
    throw new LimpidError('the output has no name. Give a video file or a folder.');
  }
  const found = await stat(path).catch(() => undefined);
  if (found) {
    return found.isDirectory();
  }
  const hasExtension = isVideoName(path) || /^\.[a-z]\w*$/i.test(extname(path));
  return path.endsWith('/') || path.endsWith(sep) || !hasExtension;
}

function planFolder(common: CommonTarget, options: VideoWriterOptions): FolderTarget {
  const { codec, quality } = options;
  const format = parseImageFormat(options.format ?? 'png');
  if (codec !== undefined) {
    throw new LimpidError(
      `${common.path} is a folder of frames, which has no codec. Name a file such as out.mkv.`,
    );
  }
  if (quality !== undefined && !takesQuality(format)) {
    throw new LimpidError(`${format} has no quality setting. Only jpeg, webp and avif have one.`);
  }
  return { ...common, kind: 'folder', format, quality };
}

function planFile(
  common: CommonTarget,
  options: VideoWriterOptions,
  baseRate: Fraction,
): FileTarget {
  const { path, source, rate } = common;
  const { rateFactor = 1, slowdown = 1, quality, colour } = options;
  const container = containerOf(path);
  if (container === undefined) {
    throw new LimpidError(
      `cannot write ${path}: a video's name must end in ${Object.keys(CONTAINERS).join(', ')}. ` +
        'For a folder of frames, end it with "/".',
    );
  }
  if (options.format !== undefined) {
    throw new LimpidError(`${path} is a video file, and an image format is for a folder of frames`);
  }
  const codec = options.codec ?? container.video[0];
  checkCodec(path, codec, container);
  if (quality !== undefined && CODECS[codec].rateFactor === undefined) {
    throw new LimpidError(`${codec} has no quality setting. Leave it out.`);
  }

  const ticks =
    (source?.carried.ticksASecond ?? baseRate.num) * toFraction(rateFactor / slowdown).num;
  return {
    ...common,
    kind: 'file',
    container,
    codec,
    quality: quality ?? DEFAULT_QUALITY,
    threads: options.threads ?? Math.min(availableParallelism(), MOST_DEFAULT_THREADS),
    keepsColour: colour !== 'srgb',
    slowdown,
    frameRate: toFraction(rate / slowdown),
    ticksASecond: Math.min(ticks, MOST_TICKS),
  };
}

function checkCodec(path: string, codec: VideoCodec, container: Container): void {
  if (!VIDEO_CODECS.includes(codec)) {
    throw new LimpidError(
      `"${codec}" is not a codec. The codecs are ${VIDEO_CODECS.join(', ')}.` +
        didYouMean(codec, VIDEO_CODECS),
    );
  }
  if (!container.video.includes(codec)) {
    throw new LimpidError(
      `${path} cannot hold ${codec}. Use ${container.video.join(', ')}, or write an .mkv file.`,
    );
  }
}
