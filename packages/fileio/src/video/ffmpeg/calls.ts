/** FFmpeg's conventions: negative results, a value that means no timestamp, and manual memory. */
import { AV_LOG_QUIET, AV_NOPTS_VALUE, AVERROR_EAGAIN, AVERROR_EOF } from 'node-av/constants';
import { Dictionary, FFmpegError, Frame, Log, Packet, Rational } from 'node-av/lib';

import { LimpidError } from '../../base/index.js';
import type { Fraction } from '../time.js';

// Failures reach the user as errors and notes. SVT-AV1 has a log of its own.
Log.setLevel(AV_LOG_QUIET);
process.env.SVT_LOG ??= '0';

export function reasonOfCode(code: number): string {
  return FFmpegError.strerror(code).replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase());
}

/** Throws for a failed call, in words fit to follow `cannot write a.mp4:`. */
export function check(code: number, step?: string): void {
  if (code < 0) {
    throw new LimpidError(step ? `${step} failed (${reasonOfCode(code)})` : reasonOfCode(code));
  }
}

export function ticksOf(timestamp: bigint): number | undefined {
  return timestamp === AV_NOPTS_VALUE ? undefined : Number(timestamp);
}

export function secondsOf(ticks: number, { num, den }: Fraction): number {
  return (ticks * num) / den;
}

export function toTicks(seconds: number, { num, den }: Fraction): number {
  return Math.round((seconds * den) / num);
}

export function toRational({ num, den }: Fraction): Rational {
  return new Rational(num, den);
}

/** FFmpeg has 0/0 and 0/1 for a fraction that it does not know. */
export function ifKnown({ num, den }: Fraction): Fraction | undefined {
  return num > 0 && den > 0 ? { num, den } : undefined;
}

export function newFrame(): Frame {
  const frame = new Frame();
  frame.alloc();
  return frame;
}

export function newPacket(): Packet {
  const packet = new Packet();
  packet.alloc();
  return packet;
}

export async function withOptions<Result>(
  options: Readonly<Record<string, string | number | undefined>>,
  call: (dictionary: Dictionary) => Promise<Result>,
): Promise<Result> {
  const dictionary = Dictionary.fromObject(options);
  try {
    return await call(dictionary);
  } finally {
    dictionary.free();
  }
}

/** Whether a result only says that there is nothing more to take. */
export function isDrained(code: number): boolean {
  return code === AVERROR_EAGAIN || code === AVERROR_EOF;
}
