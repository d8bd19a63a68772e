/** Carries a source's sound, subtitles, fonts and tags into the output. */
import {
  AVDISCARD_ALL,
  AVMEDIA_TYPE_ATTACHMENT,
  AVMEDIA_TYPE_AUDIO,
  AVMEDIA_TYPE_SUBTITLE,
  AVMEDIA_TYPE_VIDEO,
} from 'node-av/constants';
import { Codec, type FormatContext, type Stream } from 'node-av/lib';

import type { Container } from '../containers.js';
import type { FileTraits } from '../source.js';
import { isTextSubtitle } from '../subtitle-text.js';
import { invert, RisingClock, valueOf } from '../time.js';
import { newPacket, secondsOf, ticksOf } from './calls.js';
import { copySound, copyStream, copySubtitles } from './copied-tracks.js';
import { codecNameOf, openInput } from './input.js';
import { recodeSound } from './recoded-sound.js';
import { copyTags } from './tags.js';
import type { Carrier, Timeline } from './timeline.js';

interface Route {
  readonly stream: Stream;
  readonly carrier: Carrier;
  /** Subtitles have none, since two can start together. */
  readonly clock: RisingClock | undefined;
}

/** No track is stored further ahead of another than this. */
const INTERLEAVE_SECONDS = 30;

export class OtherTracks {
  readonly video: Stream;
  readonly notes: string[] = [];
  private readonly path: string;
  private readonly input: FormatContext;
  private readonly origin: number;
  private readonly routes = new Map<number, Route>();
  private readonly packet = newPacket();
  private timeline: Timeline | undefined;
  /** On the output's clock. */
  private reached = -Infinity;

  private constructor(path: string, input: FormatContext, { streamIndex, origin }: FileTraits) {
    this.path = path;
    this.input = input;
    this.video = input.streams[streamIndex];
    this.origin = origin;
  }

  static async open(path: string, traits: FileTraits): Promise<OtherTracks> {
    return new OtherTracks(path, await openInput(path), traits);
  }

  async addTo(output: FormatContext, container: Container, timeline: Timeline): Promise<void> {
    this.timeline = timeline;
    copyTags(this.input, output);

    for (const stream of this.input.streams) {
      const carrier = await this.route(stream, output, container, timeline);
      if (carrier) {
        const isSound = stream.codecpar.codecType === AVMEDIA_TYPE_AUDIO;
        const clock = isSound ? new RisingClock(valueOf(invert(stream.timeBase))) : undefined;
        this.routes.set(stream.index, { stream, carrier, clock });
      } else {
        stream.discard = AVDISCARD_ALL;
      }
    }
  }

  /** Writes packets up to a time on the output's clock. */
  async writeUntil(until: number): Promise<void> {
    const { input, packet, timeline } = this;
    while (timeline && this.routes.size > 0 && this.reached < until) {
      packet.unref();
      // The reader of the frames has reported a file that ends badly.
      if ((await input.readFrame(packet)) < 0) {
        this.reached = Infinity;
        return;
      }
      const route = this.routes.get(packet.streamIndex);
      const stated = ticksOf(packet.pts) ?? ticksOf(packet.dts);
      const ticks = route?.clock?.next(stated, Number(packet.duration)) ?? stated;
      if (route === undefined || ticks === undefined || packet.size === 0) {
        continue;
      }

      const { timeBase } = route.stream;
      const time = secondsOf(ticks, timeBase) - this.origin;
      const isPastEnd = time > timeline.end + INTERLEAVE_SECONDS;
      this.reached = isPastEnd ? Infinity : (time - timeline.zero) * timeline.slowdown;
      if (time < timeline.end) {
        await route.carrier.carry(packet, time, secondsOf(Number(packet.duration), timeBase));
      }
    }
  }

  async finish(): Promise<void> {
    await this.writeUntil(Infinity);
    for (const { carrier } of this.routes.values()) {
      await carrier.finish?.();
    }
  }

  async close(): Promise<void> {
    this.routes.forEach(({ carrier }) => carrier.free?.());
    this.packet.free();
    await this.input.closeInput();
  }

  private async route(
    stream: Stream,
    output: FormatContext,
    container: Container,
    timeline: Timeline,
  ): Promise<Carrier | undefined> {
    const { codecType, codecId, sampleRate, channels, codecTagString } = stream.codecpar;
    const codec = codecNameOf(stream);
    const note = (kind: string, fate: string): undefined => {
      this.notes.push(`Track ${stream.index} of ${this.path}, ${kind}, ${fate}.`);
    };
    const notHeld = `is left out: ${container.muxer} cannot hold it. An .mkv file can`;

    switch (codecType) {
      case AVMEDIA_TYPE_AUDIO: {
        const isKnown = sampleRate > 0 && channels > 0;
        if (isKnown && timeline.slowdown === 1 && container.audio.includes(codec)) {
          const first = (await firstTime(this.path, stream.index)) - this.origin;
          return copySound(stream, output, { container, timeline, first });
        }
        if (!isKnown || Codec.findDecoder(codecId) === null) {
          return note(`${codec} sound`, 'is left out: it does not decode');
        }
        const name = container.audioEncoder.replace(/^lib/, '');
        const reason =
          timeline.slowdown === 1
            ? `${container.muxer} cannot take it as it is`
            : 'its speed changes';
        note(`${codec} sound`, `is encoded again as ${name}, because ${reason}`);
        return recodeSound(stream, output, container, timeline);
      }
      case AVMEDIA_TYPE_SUBTITLE: {
        const own = container.subtitles.at(0);
        if (container.subtitles.includes(codec)) {
          return copySubtitles(stream, output, codec, timeline);
        }
        if (own === undefined || !isTextSubtitle(codec)) {
          return note(
            `${codec} subtitles`,
            container.muxer === 'matroska' ? 'is left out' : notHeld,
          );
        }
        note(`${codec} subtitles`, `is rewritten as ${own}, without styles`);
        return copySubtitles(stream, output, own, timeline);
      }
      case AVMEDIA_TYPE_ATTACHMENT:
        if (container.muxer !== 'matroska') {
          return note('an attached file', notHeld);
        }
        copyStream(stream, output);
        return undefined;
      case AVMEDIA_TYPE_VIDEO:
        return stream.index === this.video.index
          ? undefined
          : note('another picture', 'is left out');
      default:
        return note(codecTagString === 'tmcd' ? 'a timecode' : 'data', 'is left out');
    }
  }
}

/** When a track's first packet starts. The header's start leaves out an encoder's lead-in. */
async function firstTime(path: string, streamIndex: number): Promise<number> {
  const input = await openInput(path);
  const packet = newPacket();
  try {
    while ((await input.readFrame(packet)) >= 0) {
      if (packet.streamIndex === streamIndex) {
        return secondsOf(ticksOf(packet.pts) ?? 0, input.streams[streamIndex].timeBase);
      }
      packet.unref();
    }
    return 0;
  } finally {
    packet.free();
    await input.closeInput();
  }
}
