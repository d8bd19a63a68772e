/** Pairs the frames of a video with their foregrounds. */
import { createHash } from 'node:crypto';
import { stat } from 'node:fs/promises';

import { LimpidError } from '@limpid/fileio/base';
import { detectImageFormat, type Image, readImage } from '@limpid/fileio/image';
import { openVideo, type VideoFrame, type VideoSource } from '@limpid/fileio/video';

import { type ForegroundOptions, readSubject, type Subject } from '../masks/foreground.js';
import { checkMaskSize } from '../masks/mask.js';

export interface MaskedFrame extends Subject {
  readonly frame: VideoFrame;
}

export interface MaskedVideo {
  /** Changes when the masks or the cut-out do. */
  readonly fingerprint: string;
  /** Each call starts from the beginning. */
  frames(skip: number, signal?: AbortSignal): AsyncGenerator<MaskedFrame, void, void>;
  /** Whole messages on what `frames` found. */
  readonly notes: Set<string>;
}

interface Range {
  readonly start?: number;
  readonly end?: number;
}

/** Whether a path is a video or a folder of frames. Any file that is no image is taken for a video. */
export async function isClip(path: string): Promise<boolean> {
  const found = await stat(path).catch(() => undefined);
  return found !== undefined && (!found.isFile() || (await detectImageFormat(path)) === undefined);
}

/** A mask may be a video or a folder, with a mask for each frame of the whole source. */
export async function withForegrounds(
  source: VideoSource,
  options: ForegroundOptions & Range,
): Promise<MaskedVideo> {
  const { mask, cutOut, position, edges } = options;
  if (typeof mask === 'string' && (await isClip(mask))) {
    return withMovingMask(source, await openVideo(mask), options);
  }

  const still = await readImage((mask ?? cutOut)!, cutOut ? 'the cut-out' : 'the mask');
  if (!cutOut) {
    checkMaskSize(still, source.info, typeof mask === 'string' ? `the mask ${mask}` : 'the mask');
  }
  const foreground = cutOut ? { cutOut: still, position, edges } : { mask: still, edges };
  const hash = createHash('sha256').update(still.data).digest('hex');

  return {
    fingerprint: JSON.stringify([hash, still.width, !cutOut, position, edges]),
    notes: new Set(),
    async *frames(skip, signal) {
      for await (const frame of source.frames({ skip, signal })) {
        yield { frame, ...(await readSubject(frame.image, foreground)) };
      }
    },
  };
}

async function withMovingMask(
  source: VideoSource,
  masks: VideoSource,
  { start, end, edges }: ForegroundOptions & Range,
): Promise<MaskedVideo> {
  checkMaskSize(masks.info, source.info, `the mask ${masks.path}`);
  const areCounted = source.kind === 'folder' && masks.kind === 'folder' && !start && !end;
  if (areCounted && masks.info.frameCount !== source.info.frameCount) {
    throw new LimpidError(
      `${source.path} has ${source.info.frameCount} frames, but ${masks.path} has ` +
        `${masks.info.frameCount} masks. Give one for each frame, or one image for all.`,
    );
  }

  const before = source.kind === 'file' && start ? await countFramesBefore(source) : 0;
  const notes = new Set<string>();

  async function* frames(
    skip: number,
    signal?: AbortSignal,
  ): AsyncGenerator<MaskedFrame, void, void> {
    const remaining = numbered(masks, 0, 0, signal);
    const maskOf = async (wanted: number): Promise<Image> => {
      let next = await remaining.next();
      while (!next.done && next.value.number < wanted) {
        next = await remaining.next();
      }
      if (next.done || next.value.number > wanted) {
        const cause =
          masks.damage?.message ?? 'Give a readable one for each, or one image for all.';
        throw new LimpidError(`${masks.path} has no mask for frame ${wanted + 1}. ${cause}`);
      }
      return next.value.frame.image;
    };

    try {
      for await (const { frame, number } of numbered(source, before, skip, signal)) {
        yield { frame, ...(await readSubject(frame.image, { mask: await maskOf(number), edges })) };
      }
      if (end === undefined && !source.damage && !(await remaining.next()).done) {
        notes.add(
          `${masks.path} has more masks than ${source.path} has frames. The rest are unused.`,
        );
      }
    } finally {
      await remaining.return();
    }
  }

  return { fingerprint: JSON.stringify([masks.carried.fingerprint, edges]), notes, frames };
}

/** Frames with their places in the whole clip. In a folder, one that cannot be read leaves a gap. */
async function* numbered(
  clip: VideoSource,
  before: number,
  skip: number,
  signal: AbortSignal | undefined,
): AsyncGenerator<{ frame: VideoFrame; number: number }, void, void> {
  let count = before + skip;
  for await (const frame of clip.frames({ skip, signal })) {
    const number = clip.kind === 'folder' ? Math.round(frame.time / frame.duration) : count++;
    yield { frame, number };
  }
}

/** Timestamps may be uneven, so only decoding tells how many frames come before a range. */
async function countFramesBefore(range: VideoSource): Promise<number> {
  const frames = range.frames();
  const first = await frames.next().finally(() => frames.return());

  let count = 0;
  for await (const { time } of (await openVideo(range.path)).frames()) {
    if (first.done || time >= first.value.time) {
      break;
    }
    count++;
  }
  return count;
}
