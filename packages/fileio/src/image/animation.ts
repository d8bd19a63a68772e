/** Animated GIF and WebP. Their encoders take all the frames at once, so these suit short clips. */
import { fileError, LimpidError, writeFileAtomic } from '../base/index.js';
import { checkCompression } from './encode.js';
import { checkEncodable, formatOfName } from './formats.js';
import { allocateRaster, depthOf, type Raster, type Size, toEightBit } from './raster.js';
import { webpCompression } from './sharp-encoder.js';

export interface AnimationOptions {
  /** Frames a second. */
  readonly frameRate: number;
  /** 1 to 100, for WebP, which is lossless at 100. */
  readonly quality?: number | undefined;
  /** Whether it plays for ever, as by default, or once. */
  readonly loop?: boolean | undefined;
}

/** A delay is a whole number of ticks, in milliseconds. Players slow down one of 10 ms or less. */
const TIMING = { gif: { tick: 10, fastest: 50 }, webp: { tick: 1, fastest: 90 } };
const SLOWEST = 0.02;
const MOST_PIXELS = 2 ** 28;

/** Throws where `saveAnimation` would, for `count` frames of this size. Call it before long work. */
export function checkAnimation(
  path: string,
  size: Size,
  count: number,
  { frameRate, quality }: AnimationOptions,
): void {
  const format = animatedFormatOf(path);
  checkEncodable(format, size);
  checkCompression(format, { quality });

  const { fastest } = TIMING[format];
  if (!(frameRate >= SLOWEST && frameRate <= fastest)) {
    throw new LimpidError(
      `${format} plays from ${SLOWEST} to ${fastest} frames a second, not ${frameRate}`,
    );
  }
  if (size.width * size.height * count > MOST_PIXELS) {
    throw new LimpidError(
      `${count} frames of ${size.width} × ${size.height} are over an animation's limit of ` +
        '268 megapixels. Write a video or a folder of frames.',
    );
  }
}

/** Writes or replaces a `.gif` or `.webp` file of 8 bits a sample, whole or not at all. */
export async function saveAnimation(
  path: string,
  frames: readonly Raster[],
  options: AnimationOptions,
): Promise<void> {
  if (frames.length === 0) {
    throw new LimpidError(`cannot write ${path}: it was given no frame`);
  }
  checkAnimation(path, frames[0], frames.length, options);
  const format = animatedFormatOf(path);
  const { data, ...strip } = stacked(path, frames);

  // Rounding each frame's start, not its delay, keeps the whole at the right length.
  const { tick } = TIMING[format];
  const startOf = (frame: number): number =>
    tick * Math.round((1000 * frame) / options.frameRate / tick);
  const playing = {
    delay: frames.map((_, frame) => startOf(frame + 1) - startOf(frame)),
    loop: (options.loop ?? true) ? 0 : 1,
  };

  const { default: sharp } = await import('sharp');
  const raw = { ...strip, pageHeight: frames[0].height };
  const pipeline = sharp(data, { raw, limitInputPixels: false });
  const encoder =
    format === 'gif'
      ? pipeline.gif({ ...playing, keepDuplicateFrames: true })
      : pipeline.webp({ ...playing, ...webpCompression(options.quality) });
  const bytes = await encoder.toBuffer().catch((cause: unknown) => {
    throw fileError('write', path, cause);
  });
  await writeFileAtomic(path, bytes);
}

function animatedFormatOf(path: string): keyof typeof TIMING {
  const format = formatOfName(path);
  if (format !== 'gif' && format !== 'webp') {
    throw new LimpidError(`cannot write ${path}: an animated image must end in .gif or .webp`);
  }
  return format;
}

/** The frames one under another. */
function stacked(path: string, frames: readonly Raster[]): Raster {
  const [{ width, height, channels }] = frames;
  const strip = allocateRaster({ width, height: height * frames.length }, channels, 8);

  frames.forEach((frame, index) => {
    if (frame.width !== width || frame.height !== height || frame.channels !== channels) {
      throw new LimpidError(
        `cannot write ${path}: frame ${index} is ${frame.width} × ${frame.height} × ` +
          `${frame.channels}, and the first is ${width} × ${height} × ${channels}`,
      );
    }
    const { data } = depthOf(frame) === 16 ? toEightBit(frame) : frame;
    strip.data.set(data, index * width * height * channels);
  });
  return strip;
}
