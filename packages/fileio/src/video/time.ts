/** Times in seconds, and rates as exact fractions. */
import { LimpidError } from '../base/index.js';

export interface Fraction {
  readonly num: number;
  readonly den: number;
}

/** From `start` up to, but without, `end`. */
export interface TimeRange {
  readonly start?: number | undefined;
  readonly end?: number | undefined;
}

export const DEFAULT_FRAME_RATE: Fraction = { num: 25, den: 1 };

const FRAME_RATES = { least: 0.001, most: 1000 };
/** FFmpeg's fractions are of 32-bit integers. */
const LARGEST_TERM = 2 ** 31 - 1;
/** Absorbs the rounding of a frame's time, so that a range from 0.1 holds the frame at 3/30. */
const SLACK_SECONDS = 1e-6;

export function valueOf({ num, den }: Fraction): number {
  return num / den;
}

export function invert({ num, den }: Fraction): Fraction {
  return { num: den, den: num };
}

/** The simplest fraction that equals a positive number, by its continued fraction. */
export function toFraction(value: number): Fraction {
  let previous = { num: 1, den: 0 };
  let best = { num: Math.floor(value), den: 1 };

  for (
    let rest = value % 1;
    Math.abs(valueOf(best) - value) > value * 1e-13;
    rest = (1 / rest) % 1
  ) {
    const term = Math.floor(1 / rest);
    const next = { num: term * best.num + previous.num, den: term * best.den + previous.den };
    if (!(Math.max(next.num, next.den) <= LARGEST_TERM)) {
      break;
    }
    [previous, best] = [best, next];
  }
  return best;
}

/** Reads `90`, `1:30.5` or `1:02:03` as seconds. */
export function parseTime(text: string): number {
  const parts = text.trim().split(':');
  const seconds = parts.reduce((sum, part) => sum * 60 + Number(part), 0);
  if (
    !/^(\d+:([0-5]?\d:)?[0-5]?\d(\.\d*)?|\d+(\.\d*)?|\.\d+)$/.test(text.trim()) ||
    !Number.isFinite(seconds)
  ) {
    throw new LimpidError(`"${text}" is not a time. Write it as 90, 1:30.5 or 1:02:03.`);
  }
  return seconds;
}

/** Reads `25`, `12.5` or `30000/1001`. A rounded NTSC rate such as `29.97` means the exact one. */
export function parseFrameRate(text: string): Fraction {
  const match = /^(\d+(?:\.\d+)?)(?:\/(\d+))?$/.exec(text.trim());
  if (match === null) {
    throw new LimpidError(`"${text}" is not a frame rate. Write it as 25, 29.97 or 30000/1001.`);
  }
  const [num, den] = [Number(match[1]), match.at(2)];
  return toFrameRate(den === undefined ? num : { num, den: Number(den) });
}

export function toFrameRate(given: number | Fraction): Fraction {
  const rate = typeof given === 'number' ? given : valueOf(given);
  if (!(rate >= FRAME_RATES.least && rate <= FRAME_RATES.most)) {
    throw new LimpidError(
      `a frame rate must be from ${FRAME_RATES.least} to ${FRAME_RATES.most} a second, not ${rate}`,
    );
  }
  const ntsc = [24, 30, 48, 60, 120].find((whole) => Math.abs(whole / 1.001 - rate) < 0.005);
  return typeof given === 'number' && ntsc ? { num: ntsc * 1000, den: 1001 } : toFraction(rate);
}

export function checkRange({ start, end }: TimeRange): void {
  for (const [name, time] of Object.entries({ start, end })) {
    if (time !== undefined && !(Number.isFinite(time) && time >= 0)) {
      throw new LimpidError(`${name} must be a number of seconds from 0 up, not ${time}`);
    }
  }
  if (end !== undefined && end <= (start ?? 0)) {
    throw new LimpidError(`the end, at ${end} s, must come after the start, at ${start ?? 0} s`);
  }
}

export function isBefore(time: number, { start }: TimeRange): boolean {
  return start !== undefined && time < start - SLACK_SECONDS;
}

export function isAfter(time: number, { end }: TimeRange): boolean {
  return end !== undefined && time >= end - SLACK_SECONDS;
}

export function emptyRangeError(path: string, range: TimeRange, length?: number): LimpidError {
  const until = range.end === undefined ? 'on' : `to ${range.end} s`;
  const lasts = length === undefined ? '' : ` It lasts ${formatSeconds(length)}.`;
  return new LimpidError(`${path} has no frame from ${range.start ?? 0} s ${until}.${lasts}`);
}

export function formatSeconds(time: number): string {
  return `${Number(time.toFixed(3))} s`;
}

/** Makes timestamps rise, where a file's repeat, or start again as joined recordings do. */
export class RisingClock {
  private readonly ticksASecond: number;
  private last: number | undefined;
  private step = 0;
  private shift = 0;

  constructor(ticksASecond: number) {
    this.ticksASecond = ticksASecond;
  }

  /** All in ticks. What has no timestamp follows what came before it. */
  next(stated: number | undefined, duration: number): number {
    const { last, step } = this;
    const following = last === undefined ? 0 : last + step;
    if (stated !== undefined && last !== undefined) {
      const hasRestarted = stated + this.shift < last - this.ticksASecond / 2;
      this.shift = hasRestarted ? following - stated : this.shift;
    }

    const ticks = stated === undefined ? following : stated + this.shift;
    this.last = last === undefined ? ticks : Math.max(ticks, last + 1);
    this.step = duration;
    return this.last;
  }
}
