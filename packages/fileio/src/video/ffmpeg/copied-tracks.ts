/** Sound and subtitles that go into the output without being decoded. */
import {
  AV_CODEC_ID_MOV_TEXT,
  AV_CODEC_ID_SUBRIP,
  AV_CODEC_ID_WEBVTT,
  AV_PKT_FLAG_CORRUPT,
  type AVCodecID,
  AVMEDIA_TYPE_SUBTITLE,
} from 'node-av/constants';
import type { FormatContext, Packet, Stream } from 'node-av/lib';

import { type Container, isQuickTime } from '../containers.js';
import { isTextSubtitle, MOV_TEXT_HEADER, readSubtitle, writeSubtitle } from '../subtitle-text.js';
import { check, toRational, toTicks } from './calls.js';
import { codecNameOf } from './input.js';
import { copyTags } from './tags.js';
import type { Carrier, Timeline } from './timeline.js';

const TEXT_CODECS: Readonly<Record<string, AVCodecID>> = {
  mov_text: AV_CODEC_ID_MOV_TEXT,
  subrip: AV_CODEC_ID_SUBRIP,
  webvtt: AV_CODEC_ID_WEBVTT,
};

/** A decoder needs the packets just before a cut to get the first samples after it right. */
const LEAD_IN_SECONDS = 0.1;

/** A stream with another's language, title and flags. */
export function addStreamLike(source: Stream, output: FormatContext): Stream {
  const stream = output.newStream();
  stream.disposition = source.disposition;
  copyTags(source, stream);
  return stream;
}

export function copyStream(source: Stream, output: FormatContext): Stream {
  const stream = addStreamLike(source, output);
  check(source.codecpar.copy(stream.codecpar));
  // Each container has its own tag for a codec.
  stream.codecpar.codecTag = 0;
  stream.timeBase = source.timeBase;
  return stream;
}

export function copySound(
  source: Stream,
  output: FormatContext,
  { container, timeline, first }: { container: Container; timeline: Timeline; first: number },
): Carrier {
  const { zero, isCutAtZero } = timeline;
  const stream = copyStream(source, output);
  const { sampleRate, initialPadding } = stream.codecpar;
  stream.timeBase = toRational({ num: 1, den: sampleRate });

  // Sound before zero would make the muxer shift every track, unless the file can mark it unheard.
  let earliest = 0;
  if (isQuickTime(container)) {
    earliest = isCutAtZero ? -LEAD_IN_SECONDS : -Infinity;
  } else if (!isCutAtZero) {
    const padding = Math.round((zero - first) * sampleRate);
    const isNew = initialPadding === 0 && padding > 0 && padding < LEAD_IN_SECONDS * sampleRate;
    stream.codecpar.initialPadding = isNew ? padding : initialPadding;
    earliest = -stream.codecpar.initialPadding / sampleRate - 0.001;
  }

  const write = packetWriter(output, stream, 1);
  return {
    async carry(packet, time, duration) {
      if (time - zero >= earliest && !packet.hasFlags(AV_PKT_FLAG_CORRUPT)) {
        await write(packet, time - zero, duration);
      }
    },
  };
}

/** Where `codec` is not the source's own, the text is rewritten in it. */
export function copySubtitles(
  source: Stream,
  output: FormatContext,
  codec: string,
  { zero, end, slowdown }: Timeline,
): Carrier {
  const own = codecNameOf(source);
  const stream = codec === own ? copyStream(source, output) : addTextStream(source, output, codec);
  const write = packetWriter(output, stream, codec === 'mov_text' ? 1 : 0);

  return {
    async carry(packet, time, duration) {
      const [from, to] = [Math.max(time, zero), Math.min(time + duration, end)];
      const text = isTextSubtitle(own)
        ? readSubtitle(own, packet.data ?? Buffer.alloc(0))
        : undefined;
      // MP4 fills the gaps between subtitles with empty ones, which its muxer makes anew.
      const isGap = text === '' && (codec !== own || own === 'mov_text');
      if (isGap || (time < zero && to <= from)) {
        return;
      }
      if (codec !== own && text !== undefined) {
        packet.unref();
        packet.data = writeSubtitle(codec, text);
        packet.isKeyframe = true;
      }
      await write(packet, (from - zero) * slowdown, (to - from) * slowdown);
    },
  };
}

function addTextStream(source: Stream, output: FormatContext, codec: string): Stream {
  const stream = addStreamLike(source, output);
  stream.codecpar.codecType = AVMEDIA_TYPE_SUBTITLE;
  stream.codecpar.codecId = TEXT_CODECS[codec];
  stream.timeBase = toRational({ num: 1, den: 1000 });
  if (codec === 'mov_text') {
    stream.codecpar.extradata = MOV_TEXT_HEADER;
  }
  return stream;
}

/** Takes seconds on the output's clock. */
export type PacketWriter = (packet: Packet, time: number, duration: number) => Promise<void>;

/** It keeps packets at least `gap` ticks apart. */
export function packetWriter(output: FormatContext, stream: Stream, gap: number): PacketWriter {
  const hasLeadIn = output.oformat?.name !== 'avi';
  let last = -Infinity;
  return async (packet, time, duration) => {
    if (time < 0 && !hasLeadIn) {
      return;
    }
    // The muxer chooses the clock when it writes the header.
    const { timeBase, index } = stream;
    last = Math.max(toTicks(time, timeBase), last + gap);
    packet.streamIndex = index;
    packet.pts = BigInt(last);
    packet.dts = BigInt(last);
    packet.duration = BigInt(toTicks(duration, timeBase));
    check(await output.interleavedWriteFrame(packet));
  };
}
