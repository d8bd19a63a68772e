/** One pass over a video stream: its frames as they are stored, their times, and what went wrong. */
import { setImmediate } from 'node:timers/promises';

import {
  AV_FRAME_FLAG_CORRUPT,
  AV_PKT_FLAG_CORRUPT,
  AVERROR_EOF,
  AVSEEK_FLAG_BACKWARD,
} from 'node-av/constants';
import type { CodecContext, FormatContext, Frame, Packet } from 'node-av/lib';

import {
  type Fraction,
  invert,
  isAfter,
  isBefore,
  RisingClock,
  type TimeRange,
  valueOf,
} from '../time.js';
import { isDrained, newFrame, newPacket, secondsOf, ticksOf, toTicks } from './calls.js';
import { openDecoder, openInput } from './input.js';

export interface Track {
  readonly path: string;
  readonly streamIndex: number;
  readonly origin: number;
  readonly frameRate: Fraction;
}

export interface StoredFrame {
  /** The receiver frees it. */
  readonly frame: Frame;
  readonly time: number;
  readonly duration: number;
}

/** Some formats seek only roughly, so a seek that lands too late is tried again from earlier. */
const SEEK_MARGINS_SECONDS = [0, 20];
const PACKETS_A_TURN = 256;
/** Matroska's reader passes over damage without an error. It leaves a hole in both bytes and time. */
const LEAST_HOLE = { bytes: 1024, seconds: 0.2 };

export class Decoding {
  /** Frames of the range so far, and the time at which the last of them ends. */
  count = 0;
  end = 0;
  /** The times near which the decoder met an error. */
  readonly faults: number[] = [];
  /** Whether the file ended before the range did. */
  hasReachedEnd = false;
  /** Whether it ended with an error, or in the middle of a packet. */
  hasEndedBadly = false;
  videoPackets = 0;
  /** The latest time that a packet of any stream reaches, on the file's own clock. */
  latestPacket = 0;

  private readonly track: Track;
  private readonly range: TimeRange;

  constructor(track: Track, range: TimeRange) {
    this.track = track;
    this.range = range;
  }

  /** A frame lasts until the next, so each is held until then. */
  async *frames(): AsyncGenerator<StoredFrame, void, void> {
    let held: StoredFrame | undefined;
    try {
      for await (const next of this.fromStart()) {
        const previous = held && { ...held, duration: next.time - held.time };
        held = next;
        if (previous) {
          yield this.counted(previous);
        }
        if (isAfter(next.time, this.range)) {
          return;
        }
      }

      this.hasReachedEnd = true;
      const last = held;
      held = undefined;
      if (last) {
        yield this.counted(last);
      }
    } finally {
      held?.frame.free();
    }
  }

  private counted(stored: StoredFrame): StoredFrame {
    this.count++;
    this.end = stored.time + stored.duration;
    return stored;
  }

  private async *fromStart(): AsyncGenerator<StoredFrame, void, void> {
    const { start = 0 } = this.range;
    const seeks = SEEK_MARGINS_SECONDS.map((margin) => start - margin).filter((time) => time > 0);

    for (const seek of [...seeks, undefined]) {
      let hasLanded = seek === undefined;
      for await (const stored of this.decode(seek)) {
        const isTimed = ticksOf(stored.frame.bestEffortTimestamp) !== undefined;
        hasLanded ||= isTimed && stored.time <= start;
        if (!hasLanded) {
          stored.frame.free();
          break;
        }
        if (isBefore(stored.time, this.range)) {
          stored.frame.free();
          this.faults.length = 0;
        } else {
          yield stored;
        }
      }
      if (hasLanded) {
        return;
      }
    }
  }

  private async *decode(seek: number | undefined): AsyncGenerator<StoredFrame, void, void> {
    const { path, streamIndex, origin, frameRate } = this.track;
    this.videoPackets = 0;
    this.latestPacket = 0;
    this.faults.length = 0;

    const input = await openInput(path);
    let decoder: CodecContext | undefined;
    try {
      const stream = input.streams[streamIndex];
      const { timeBase } = stream;
      if (seek !== undefined) {
        const target = BigInt(toTicks(seek + origin, timeBase));
        if ((await input.seekFrame(streamIndex, target, AVSEEK_FLAG_BACKWARD)) < 0) {
          return;
        }
      }

      decoder = await openDecoder(stream);
      const clock = new RisingClock(valueOf(invert(timeBase)));
      const usual = Math.max(1, toTicks(1 / valueOf(frameRate), timeBase));
      const zero = toTicks(origin, timeBase);
      let time = seek ?? 0;

      for await (const frame of this.feed(input, decoder)) {
        if (frame !== undefined) {
          const ticks = frame.duration > 0n ? Number(frame.duration) : usual;
          time = secondsOf(clock.next(ticksOf(frame.bestEffortTimestamp), ticks) - zero, timeBase);
          if (frame.decodeErrorFlags !== 0 || frame.hasFlags(AV_FRAME_FLAG_CORRUPT)) {
            this.faults.push(time);
          }
          yield { frame, time, duration: secondsOf(ticks, timeBase) };
        } else {
          this.faults.push(time);
        }
      }
    } finally {
      decoder?.freeContext();
      await input.closeInput();
    }
  }

  /** Gives `undefined` for each error, and goes on. */
  private async *feed(
    input: FormatContext,
    decoder: CodecContext,
  ): AsyncGenerator<Frame | undefined, void, void> {
    for await (const packet of this.packets(input)) {
      if ((await decoder.sendPacket(packet)) < 0) {
        yield undefined;
      }
      // After an error, the frames that other threads hold are still to come.
      for (let errors = 0; errors <= decoder.threadCount;) {
        const frame = newFrame();
        const code = decoder.receiveFrameSync(frame);
        if (code >= 0) {
          yield frame;
          continue;
        }
        frame.free();
        if (isDrained(code)) {
          break;
        }
        errors++;
        yield undefined;
      }
    }
  }

  /** The video's packets, and then `null`. */
  private async *packets(input: FormatContext): AsyncGenerator<Packet | null, void, void> {
    const timeBases = input.streams.map(({ timeBase }) => timeBase);
    const hidesDamage = input.iformat?.name?.startsWith('matroska') ?? false;
    const packet = newPacket();
    try {
      let nextByte = Infinity;
      let code: number;
      let isCorrupt = false;
      // A read is brief. Awaiting it would stall decoding for as long as the caller computes.
      for (let count = 1; (code = input.readFrameSync(packet)) >= 0; count++) {
        const ticks = ticksOf(packet.pts) ?? ticksOf(packet.dts);
        const timeBase = timeBases.at(packet.streamIndex);
        if (ticks !== undefined && timeBase) {
          const isHole =
            Number(packet.pos) - nextByte > LEAST_HOLE.bytes &&
            secondsOf(ticks, timeBase) - this.latestPacket > LEAST_HOLE.seconds;
          const since = this.latestPacket - this.track.origin;
          if (hidesDamage && isHole && !isAfter(since, this.range)) {
            this.faults.push(since);
          }
          const end = secondsOf(ticks + Number(packet.duration), timeBase);
          this.latestPacket = Math.max(this.latestPacket, end);
        }
        // The packets of sound that share a block all have its position.
        const isInBlock = count > 1 && packet.pos < nextByte;
        nextByte = (isInBlock ? nextByte : Number(packet.pos)) + packet.size;
        isCorrupt = packet.hasFlags(AV_PKT_FLAG_CORRUPT);

        // An empty packet would tell the decoder that the stream has ended.
        if (packet.streamIndex === this.track.streamIndex && packet.size > 0) {
          this.videoPackets++;
          yield packet;
        } else if (count % PACKETS_A_TURN === 0) {
          await setImmediate();
        }
        packet.unref();
      }
      this.hasEndedBadly = isCorrupt || code !== AVERROR_EOF;
      yield null;
    } finally {
      packet.free();
    }
  }
}
