import { Image } from '../../src/image/index.js';
import {
  createVideoWriter,
  openVideo,
  type OpenVideoOptions,
  type VideoFrame,
  type VideoSource,
  type VideoWriterOptions,
} from '../../src/video/index.js';

/** A ramp from left to right, whose green says which frame it is. */
export function numbered(index: number, width = 32, height = 16): Image {
  const data = Uint8Array.from({ length: width * height * 3 }, (_, place) => {
    const x = Math.floor(place / 3) % width;
    return [60 + 2 * x, 20 + 5 * index, 120][place % 3];
  });
  return new Image({ width, height, channels: 3, data });
}

export function numberOf({ image }: VideoFrame): number {
  const greens = image.data.filter((_, place) => place % 3 === 1);
  const mean = Array.from(greens).reduce((sum, value) => sum + value) / greens.length;
  return Math.round((mean / (image.depth === 16 ? 257 : 1) - 20) / 5) + 0;
}

export function countTo(length: number, from = 0): number[] {
  return Array.from({ length: length - from }, (_, index) => from + index);
}

export async function writeNumbered(path: string, count: number, options: VideoWriterOptions = {}) {
  const writer = await createVideoWriter(path, { threads: 1, ...options });
  try {
    for (const index of countTo(count, writer.kept)) {
      await writer.write({ image: numbered(index) });
    }
    return { ...(await writer.finish()), kept: writer.kept };
  } finally {
    await writer.close();
  }
}

export async function framesOf(source: VideoSource | string, skip = 0): Promise<VideoFrame[]> {
  const video = typeof source === 'string' ? await openVideo(source) : source;
  const frames = [];
  for await (const frame of video.frames({ skip })) {
    frames.push(frame);
  }
  return frames;
}

export async function copyVideo(
  input: string,
  output: string,
  { start, end, ...options }: VideoWriterOptions & OpenVideoOptions = {},
  change = (image: Image): Image => image,
) {
  const source = await openVideo(input, { start, end });
  const writer = await createVideoWriter(output, { source, threads: 1, ...options });
  try {
    for await (const frame of source.frames({ skip: writer.kept })) {
      await writer.write({ ...frame, image: change(frame.image) });
    }
    return { ...(await writer.finish()), kept: writer.kept, source };
  } finally {
    await writer.close();
  }
}
