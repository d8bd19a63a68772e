import { stat } from 'node:fs/promises';

import { fileError, LimpidError } from '../base/index.js';
import { openFrameFolder } from './folder-source.js';
import { loadFfmpeg } from './load-ffmpeg.js';
import type { VideoSource } from './source.js';
import {
  checkRange,
  DEFAULT_FRAME_RATE,
  type Fraction,
  type TimeRange,
  toFrameRate,
} from './time.js';

export interface OpenVideoOptions extends TimeRange {
  /** Of a folder, whose frames have no times of their own. By default, 25. */
  readonly frameRate?: number | Fraction | undefined;
}

/**
 * Looks at a video file, by its content, or at a folder of frames. Nothing stays open.
 *
 * @example
 * const video = await openVideo('clip.mp4', { start: 10, end: 12.5 });
 * for await (const { image, time } of video.frames()) {
 *   await image.save(`frames/${time.toFixed(3)}.png`);
 * }
 */
export async function openVideo(
  path: string,
  { start, end, frameRate }: OpenVideoOptions = {},
): Promise<VideoSource> {
  checkRange({ start, end });
  const range = { start: start === 0 ? undefined : start, end };
  const found = await stat(path).catch((cause: unknown) => {
    throw fileError('read', path, cause);
  });

  if (found.isDirectory()) {
    return openFrameFolder(path, range, toFrameRate(frameRate ?? DEFAULT_FRAME_RATE));
  }
  if (!found.isFile()) {
    throw new LimpidError(
      `cannot read ${path}: it is a pipe or a device. Save it as a file first.`,
    );
  }
  if (frameRate !== undefined) {
    throw new LimpidError(
      `${path} has its own timestamps. A frame rate is only for a folder of frames, so leave it out.`,
    );
  }
  const { openVideoFile } = await loadFfmpeg(`reading ${path}`);
  return openVideoFile(path, range, `${found.size} ${found.mtimeMs}`);
}
