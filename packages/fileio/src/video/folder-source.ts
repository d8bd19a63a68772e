/** The images in one folder, in natural order, as a video. */
import { createHash } from 'node:crypto';
import { readdir, stat } from 'node:fs/promises';
import { join, parse } from 'node:path';

import { compareNatural, fileError, LimpidError, listSome, reasonOf } from '../base/index.js';
import { type Image, isImageName, probeImage, readImage, type Size } from '../image/index.js';
import { readAhead } from './read-ahead.js';
import {
  type Carried,
  checkSkip,
  type FramesOptions,
  type VideoDamage,
  type VideoFrame,
  type VideoInfo,
  type VideoSource,
} from './source.js';
import { emptyRangeError, type Fraction, isAfter, isBefore, type TimeRange } from './time.js';

const FRAMES_AHEAD = 2;
const PROBES_AT_ONCE = 16;

interface FrameFile {
  readonly file: string;
  readonly time: number;
}

/** Hidden files, such as the `._1.png` that macOS leaves, are not frames. */
export async function listFrames(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch((cause: unknown) => {
    throw fileError('list', folder, cause);
  });
  return entries
    .filter((entry) => !entry.isDirectory() && !entry.name.startsWith('.'))
    .map(({ name }) => name)
    .filter(isImageName)
    .sort(compareNatural);
}

export async function openFrameFolder(
  path: string,
  range: TimeRange,
  frameRate: Fraction,
): Promise<VideoSource> {
  const names = await listFrames(path);
  if (names.length === 0) {
    throw new LimpidError(
      `there is no image in ${path}. Give a video file, or the folder that holds one clip's frames.`,
    );
  }
  checkDistinct(path, names);

  const timeOf = (index: number): number => (index * frameRate.den) / frameRate.num;
  const files = names
    .map((file, index) => ({ file, time: timeOf(index) }))
    .filter(({ time }) => !isBefore(time, range) && !isAfter(time, range));
  if (files.length === 0) {
    throw emptyRangeError(path, range, timeOf(names.length));
  }

  const fingerprint = await survey(path, files);
  const { width, height, depth } = await readFirst(path, files);
  const pixelAspect = { num: 1, den: 1 };
  const info = { width, height, depth, frameRate, frameCount: files.length, pixelAspect };
  return new FrameFolder(path, files, info, { fingerprint, range, ticksASecond: frameRate.num });
}

class FrameFolder implements VideoSource {
  readonly kind = 'folder';
  readonly path: string;
  readonly info: VideoInfo;
  readonly carried: Carried;
  damage: VideoDamage | undefined;
  private readonly files: readonly FrameFile[];

  constructor(path: string, files: readonly FrameFile[], info: VideoInfo, carried: Carried) {
    this.path = path;
    this.files = files;
    this.info = info;
    this.carried = carried;
  }

  async *frames({ skip = 0, signal }: FramesOptions = {}): AsyncGenerator<VideoFrame, void, void> {
    checkSkip(skip);
    // Skipped frames are decoded too, since a broken one does not count.
    let count = 0;
    for await (const frame of readAhead(this.read(), FRAMES_AHEAD)) {
      signal?.throwIfAborted();
      if (count++ >= skip) {
        yield frame;
      }
    }
  }

  private async *read(): AsyncGenerator<VideoFrame, void, void> {
    const { path, files, info } = this;
    const duration = info.frameRate.den / info.frameRate.num;
    const failures: string[] = [];

    for (const { file, time } of files) {
      const image = await readImage(join(path, file)).catch((error: unknown) => {
        failures.push(reasonOf(error));
      });
      if (image) {
        yield { image, time, duration, name: parse(file).name };
      }
    }

    const framesRead = files.length - failures.length;
    const message = `${framesRead} of the ${files.length} frames in ${path} were read: ${listSome(failures, 3)}`;
    this.damage =
      failures.length > 0 ? { message, framesRead, framesExpected: files.length } : undefined;
  }
}

function checkDistinct(path: string, names: readonly string[]): void {
  const owners = new Map<string, string>();
  for (const file of names) {
    const rival = owners.get(parse(file).name);
    if (rival !== undefined) {
      throw new LimpidError(`${path} has one frame twice, as ${rival} and ${file}. Keep one kind.`);
    }
    owners.set(parse(file).name, file);
  }
}

/** Checks by their headers that the frames have one size, and returns their fingerprint. */
async function survey(path: string, files: readonly FrameFile[]): Promise<string> {
  const hash = createHash('sha256');
  let first: (Size & { file: string }) | undefined;

  for (let start = 0; start < files.length; start += PROBES_AT_ONCE) {
    const batch = files.slice(start, start + PROBES_AT_ONCE).map(async ({ file }) => ({
      file,
      found: await stat(join(path, file)).catch(() => undefined),
      size: await probeImage(join(path, file)).catch(() => undefined),
    }));

    for (const { file, found, size } of await Promise.all(batch)) {
      hash.update(JSON.stringify([file, found?.size, found?.mtimeMs]));
      first ??= size && { ...size, file };
      if (first && size && (size.width !== first.width || size.height !== first.height)) {
        throw new LimpidError(
          `the frames in ${path} need one size, but ${first.file} is ${first.width} × ` +
            `${first.height} and ${file} is ${size.width} × ${size.height}`,
        );
      }
    }
  }
  return hash.digest('hex');
}

async function readFirst(path: string, files: readonly FrameFile[]): Promise<Image> {
  let failure: unknown;
  for (const { file } of files) {
    try {
      return await readImage(join(path, file));
    } catch (error) {
      failure ??= error;
    }
  }
  throw failure;
}
