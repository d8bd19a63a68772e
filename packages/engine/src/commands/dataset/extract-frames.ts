import { readdir } from 'node:fs/promises';
import { join, parse } from 'node:path';

import {
  interruptSignal,
  type JsonFlag,
  printResult,
  ProgressBar,
  type TimeRangeFlags,
} from '@limpid/core/command-kit';
import { expandInput } from '@limpid/core/inference';
import { LimpidError } from '@limpid/fileio/base';
import { type ImageFormat, isImageName, parseImageFormat } from '@limpid/fileio/image';
import { createVideoWriter, isVideoName, openVideo } from '@limpid/fileio/video';

import { countOf, reportFailures } from './image-survey.js';

export interface ExtractFramesFlags extends JsonFlag, TimeRangeFlags {
  readonly output: string;
  readonly format: string;
  readonly quality?: number;
  readonly overwrite?: boolean;
}

interface Clip {
  readonly input: string;
  readonly output: string;
}

/** One video's frames go into the output folder. Each of several gets a folder of its name in it. */
export async function extractFrames(videos: string, flags: ExtractFramesFlags): Promise<void> {
  const format = parseImageFormat(flags.format);
  const { kind, root, names, errors } = await expandInput(videos, flags.output);
  const isSingle = kind === 'file';
  const clips = isSingle
    ? [{ input: videos, output: flags.output }]
    : planClips(root, names, flags.output);
  if (clips.length === 0) {
    throw new LimpidError(errors[0]?.error ?? `there is no video file in ${videos}`);
  }

  const written: (Clip & { frames: number })[] = [];
  const skipped: Clip[] = [];
  const failures = errors.map(({ error }) => error);
  for (const clip of clips) {
    if (!isSingle && !flags.overwrite && (await holdsFrames(clip.output))) {
      skipped.push(clip);
      continue;
    }
    try {
      const { frames, damage } = await extract(clip, format, flags);
      written.push({ ...clip, frames });
      failures.push(...(damage === undefined ? [] : [damage]));
    } catch (error) {
      if (isSingle || !(error instanceof LimpidError)) {
        throw error;
      }
      failures.push(error.message);
    }
  }

  reportFailures(failures);
  const frames = written.reduce((sum, clip) => sum + clip.frames, 0);
  const summary = `Wrote ${countOf(frames, 'frame')} of ${countOf(written.length, 'video')} to ${flags.output}.`;
  const kept =
    skipped.length > 0 ? ` Left ${skipped.length} that existed; --overwrite replaces them.` : '';
  printResult(flags, { written, skipped, failures }, summary + kept);
}

function planClips(root: string, names: readonly string[], folder: string): Clip[] {
  const clips = new Map<string, Clip>();
  for (const file of names.filter(isVideoName)) {
    const { dir, name } = parse(file);
    const clip = { input: join(root, file), output: join(folder, dir, name) };
    const rival = clips.get(clip.output);
    if (rival) {
      throw new LimpidError(`${rival.input} and ${clip.input} would give one folder. Rename one.`);
    }
    clips.set(clip.output, clip);
  }
  return [...clips.values()];
}

async function holdsFrames(folder: string): Promise<boolean> {
  const names = await readdir(folder).catch(() => []);
  return names.some(isImageName);
}

async function extract(
  { input, output }: Clip,
  format: ImageFormat,
  { start, end, quality, overwrite }: ExtractFramesFlags,
): Promise<{ frames: number; damage: string | undefined }> {
  const signal = interruptSignal();
  const source = await openVideo(input, { start, end });
  // The slash makes it a folder, even with a name such as `clip.v2`.
  const writer = await createVideoWriter(join(output, '/'), {
    source,
    format,
    quality,
    overwrite,
    resume: 'extract-frames',
  });

  const bar = new ProgressBar(input, { alreadyDone: writer.kept });
  try {
    let done = writer.kept;
    for await (const frame of source.frames({ skip: done, signal })) {
      await writer.write(frame);
      bar.update(++done, source.info.frameCount ?? done, `frame ${done}`);
    }
    const { frames } = await writer.finish();
    return { frames, damage: source.damage?.message };
  } finally {
    bar.clear();
    await writer.close();
  }
}
