import { scaledSize } from '@limpid/core/inference';
import { openVideo } from '@limpid/fileio/video';
import { createSlowMotion, createVideoUpscaler, type VideoResult } from '@limpid/video-sr';

import type { RequestOf } from '../../server/api.js';
import type { JobContext } from '../job-context.js';
import { videoFile } from '../video-file.js';

interface Conversion {
  readonly scale: number;
  readonly suffix: string;
  run(input: string, output: string): Promise<VideoResult>;
}

export async function upscaleVideo(
  request: RequestOf<'upscale-video'>,
  context: JobContext,
): Promise<void> {
  const upscaler = await context.load(createVideoUpscaler);
  const { start, end, scale = upscaler.scale } = request;
  const options = { ...context.running, start, end, scale, resume: false };
  await convert(request, context, {
    scale,
    suffix: `x${scale}`,
    run: (input, output) => upscaler.run(input, output, options),
  });
}

export async function slowDown(request: RequestOf<'slowmo'>, context: JobContext): Promise<void> {
  const slowMotion = await context.load(createSlowMotion);
  const { start, end, timeScale, keepSpeed, spaceScale = slowMotion.spaceScale } = request;
  const options = { ...context.running, start, end, timeScale, keepSpeed, spaceScale };
  await convert(request, context, {
    scale: spaceScale,
    suffix: keepSpeed ? 'smooth' : 'slow',
    run: (input, output) => slowMotion.run(input, output, { ...options, resume: false }),
  });
}

async function convert(
  { video, format = 'webm' }: RequestOf<'upscale-video' | 'slowmo'>,
  context: JobContext,
  conversion: Conversion,
): Promise<void> {
  const input = context.pathOf(video);
  context.announce(scaledSize((await openVideo(input)).info, conversion.scale));

  const { path, frames, notes, damage } = await conversion.run(input, context.newPath(format));
  for (const note of damage ? [damage.message, ...notes] : notes) {
    context.report({ type: 'note', note });
  }

  const file = videoFile(path, format, { ...(await openVideo(path)).info, frameCount: frames });
  context.report({ type: 'output', output: { role: 'result', suffix: conversion.suffix, file } });
}
