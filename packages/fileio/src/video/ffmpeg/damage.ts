/** Tells a truncated or corrupt file from a whole one. FFmpeg ends both without an error. */
import type { FormatContext, Stream } from 'node-av/lib';

import { listSome } from '../../base/index.js';
import type { VideoDamage } from '../source.js';
import { formatSeconds, valueOf } from '../time.js';
import { secondsOf, ticksOf } from './calls.js';
import type { Decoding, Track } from './decoding.js';

/** What a file's header says of its video. Times are on the file's own clock. */
export interface Declared {
  readonly frames: number | undefined;
  readonly end: number | undefined;
  /** Other formats have no length, and FFmpeg guesses one from the bytes that are there. */
  readonly isStated: boolean;
}

const STATES_LENGTH = /^(mov|matroska|avi|flv)\b/;
const MICROSECONDS = 1e6;
/** A whole file can fall short of its stated length by about a frame, or a packet of sound. */
const TOLERANCE = { frames: 1.5, seconds: 0.1 };

export function declaredBy(input: FormatContext, stream: Stream): Declared {
  const format = input.iformat?.name ?? '';
  const frames = stream.nbFrames > 0n ? Number(stream.nbFrames) : undefined;
  // FFmpeg shortens a truncated AVI's duration, but leaves its count.
  const ticks = format === 'avi' ? frames : ticksOf(stream.duration);
  const whole = input.duration > 0n ? Number(input.duration) / MICROSECONDS : undefined;
  const end = ticks ? secondsOf((ticksOf(stream.startTime) ?? 0) + ticks, stream.timeBase) : whole;
  return { frames, end, isStated: STATES_LENGTH.test(format) };
}

export function damageOf(
  decoding: Decoding,
  { path, origin, frameRate }: Track,
  declared: Declared,
  framesExpected: number | undefined,
): VideoDamage | undefined {
  const { count: framesRead, faults } = decoding;
  const end = declared.isStated ? declared.end : undefined;
  const reached = declared.frames === undefined ? decoding.latestPacket : decoding.end + origin;
  const tolerance = Math.max(TOLERANCE.seconds, TOLERANCE.frames / valueOf(frameRate));
  const hasEveryPacket = decoding.videoPackets === declared.frames;
  const isShort = end !== undefined && !hasEveryPacket && reached < end - tolerance;

  if (decoding.hasReachedEnd && (isShort || (decoding.hasEndedBadly && !hasEveryPacket))) {
    const isCounted =
      end !== undefined && framesExpected !== undefined && framesExpected > framesRead;
    const message =
      `${path} is cut short: ${framesRead}${isCounted ? ` of about ${framesExpected}` : ''} frames ` +
      `were read, up to ${formatSeconds(decoding.end)}` +
      `${end === undefined ? '' : ` of ${formatSeconds(end - origin)}`}. The rest is missing.`;
    return { message, framesRead, framesExpected: isCounted ? framesExpected : undefined };
  }
  if (faults.length > 0) {
    const places = [...new Set(faults.map((time) => formatSeconds(time)))];
    const message =
      `${path} is damaged near ${listSome(places, 3)}. ${framesRead} frames were read, ` +
      'and those near the damage may be spoilt or missing.';
    return { message, framesRead, framesExpected };
  }
  return undefined;
}
