import { printNotice, printResult } from '@limpid/core/command-kit';
import { LimpidError } from '@limpid/fileio/base';
import {
  checkAnimation,
  type Image,
  isImageName,
  parseImageFormat,
  saveAnimation,
  type Size,
} from '@limpid/fileio/image';
import { createVideoWriter } from '@limpid/fileio/video';

import { countFrames } from '../generation/blending.js';
import { DEFAULT_STEPS, type LoadedGenerator } from '../generation/image-generator.js';
import { checkFree, formatFor, namesFolder } from './generate-outputs.js';
import type { Request } from './generate-request.js';

const DEFAULT_FRAME_RATE = { num: 25, den: 1 };

type Written = Size & { frames: number };

/** Writes an animated image, a video or a folder of frames, by the output's name. */
export async function drawAnimation(request: Request): Promise<void> {
  const { sources, output, flags, bar } = request;
  if (sources.length < 2) {
    throw new LimpidError('--interpolate needs two seeds or latents or more, such as --seeds 0-3');
  }
  const write = isImageName(output) && !namesFolder(output) ? writeAnimatedImage : writeVideo;
  const { width, height, frames } = await write(request);

  bar.clear();
  const text = `${output}  ${width} × ${height}  ${frames} frames`;
  printResult(flags, { output, width, height, frames }, text);
}

async function writeAnimatedImage(request: Request): Promise<Written> {
  const { sources, output, flags } = request;
  const { fps = DEFAULT_FRAME_RATE, steps = DEFAULT_STEPS, quality } = flags;
  const playing = { frameRate: fps.num / fps.den, quality, loop: !flags.once };
  if (!['gif', 'webp'].includes(formatFor(output, flags))) {
    throw new LimpidError(
      `${output} cannot hold an animation. Name a .gif, a .webp, a video such as .mp4, or a folder.`,
    );
  }
  if (flags.codec !== undefined) {
    throw new LimpidError(`${output} is an image, and --codec is for a video. Leave it out.`);
  }
  checkFree(output, flags);

  const generator = await request.load();
  const count = countFrames(sources.length, { steps, loop: playing.loop });
  checkAnimation(output, generator, count, playing);

  const frames: Image[] = [];
  for await (const image of framesOf(generator, request)) {
    frames.push(image);
  }
  await saveAnimation(output, frames, playing);
  return { width: generator.width, height: generator.height, frames: frames.length };
}

async function writeVideo(request: Request): Promise<Written> {
  const { output, flags } = request;
  const { fps: frameRate, codec, quality, overwrite, threads } = flags;
  if (frameRate !== undefined && namesFolder(output)) {
    throw new LimpidError(`${output} is a folder of frames, which has no rate. Leave out --fps.`);
  }
  const format = flags.format === undefined ? undefined : parseImageFormat(flags.format);
  const settings = { frameRate, codec, quality, format, overwrite, threads };

  const writer = await createVideoWriter(output, settings);
  try {
    for await (const image of framesOf(await request.load(), request)) {
      await writer.write({ image });
    }
    const written = await writer.finish();
    written.notes.forEach((note) => printNotice(note));
    return written;
  } finally {
    await writer.close();
  }
}

function framesOf(generator: LoadedGenerator, request: Request): AsyncIterable<Image> {
  const { sources, flags, options, bar } = request;
  return generator.interpolate(sources, {
    ...options,
    steps: flags.steps,
    loop: !flags.once,
    onProgress: ({ done, total }) => bar.update(done, total),
  });
}
