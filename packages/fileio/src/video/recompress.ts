import { LimpidError } from '../base/index.js';
import type { Raster } from '../image/index.js';
import { loadFfmpeg } from './load-ffmpeg.js';

/** x264 counts in thousands. */
const FEWEST_BITS = 1000;

export interface RecompressOptions {
  readonly codec: 'h264' | 'mpeg4';
  /** What the encoder aims at, on average. */
  readonly bitsAFrame: number;
}

/**
 * Encodes 8-bit RGB frames of one size and decodes them again, in memory, so that they have a real
 * codec's artefacts. The same frames always give the same result.
 */
export async function recompress(
  frames: readonly Raster[],
  options: RecompressOptions,
): Promise<Raster[]> {
  if (frames.length === 0) {
    return [];
  }
  const [{ width, height }] = frames;
  const fits = (frame: Raster): boolean =>
    frame.width === width &&
    frame.height === height &&
    frame.data instanceof Uint8Array &&
    frame.data.length === width * height * 3;
  if (!frames.every(fits)) {
    throw new LimpidError('video compression takes 8-bit RGB frames of one size');
  }
  if (!(Number.isSafeInteger(options.bitsAFrame) && options.bitsAFrame >= FEWEST_BITS)) {
    throw new LimpidError(
      `bitsAFrame must be a whole number from ${FEWEST_BITS} up, not ${options.bitsAFrame}`,
    );
  }

  const { roundTrip } = await loadFfmpeg('video compression');
  return roundTrip(frames, options);
}
