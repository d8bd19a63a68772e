/** Makes the video file: the journal's packets at their real times, with the source's other tracks. */
import {
  AV_DISPOSITION_DEFAULT,
  AV_PKT_DATA_DISPLAYMATRIX,
  AV_PKT_DATA_SPHERICAL,
  AV_PKT_DATA_STEREO3D,
  type AVPacketSideDataType,
} from 'node-av/constants';
import { type CodecContext, FormatContext, type Stream } from 'node-av/lib';

import { LimpidError } from '../../base/index.js';
import { isQuickTime } from '../containers.js';
import type { Journal, JournalContents } from '../journal.js';
import { matrixOfOrientation, uprightFilters } from '../orientation.js';
import type { FileTarget } from '../target.js';
import { invert } from '../time.js';
import { check, newPacket, secondsOf, toRational, toTicks, withOptions } from './calls.js';
import { urlOf } from './input.js';
import { OtherTracks } from './other-tracks.js';
import type { StoredPicture } from './stored-picture.js';
import { copyTags } from './tags.js';
import type { Timeline } from './timeline.js';

export interface Encoded {
  readonly target: FileTarget;
  readonly picture: StoredPicture;
  readonly encoder: CodecContext;
  readonly journal: Journal;
}

/** The muxer holds packets for this long while it waits for a sparse track, such as subtitles. */
const INTERLEAVE_MICROSECONDS = 1_000_000n;
const LEAST_TICKS = 10_000;
const NOTICEABLE_SECONDS = 0.002;

/** Returns the notes for the user. */
export async function mux(path: string, encoded: Encoded): Promise<string[]> {
  const { target, journal } = encoded;
  const { source, container, slowdown } = target;
  const contents = await journal.survey();
  if (contents === undefined) {
    throw new LimpidError('its .partial file was emptied. Run it again.');
  }

  const { start, end } = source?.carried.range ?? {};
  const timeline: Timeline = {
    zero: start === undefined ? Math.min(0, contents.times[0]) : contents.times[0],
    isCutAtZero: start !== undefined,
    end: end === undefined ? Infinity : contents.end,
    slowdown,
  };

  const output = new FormatContext();
  check(output.allocOutputContext2(null, container.muxer, urlOf(path)));
  let others: OtherTracks | undefined;
  try {
    const stream = addVideoStream(output, encoded, contents);
    if (source?.carried.file) {
      others = await OtherTracks.open(source.path, source.carried.file);
      describeLike(others.video, stream, target);
      await others.addTo(output, container, timeline);
    }

    output.maxInterleaveDelta = INTERLEAVE_MICROSECONDS;
    check(await output.openOutput());
    const options = isQuickTime(container)
      ? { movflags: '+faststart', movie_timescale: stream.timeBase.den }
      : {};
    check(
      await withOptions(options, (dictionary) => output.writeHeader(dictionary)),
      'starting the file',
    );

    const drift = await writePackets(output, stream, { journal, contents, timeline, others });
    await others?.finish();
    check(await output.writeTrailer());

    const moved = `${target.path} cannot hold the frames' exact times, so they are rounded. MP4 can.`;
    return [...(others?.notes ?? []), ...(drift > NOTICEABLE_SECONDS ? [moved] : [])];
  } finally {
    await others?.close();
    await output.closeOutput();
    output.freeContext();
  }
}

function addVideoStream(
  output: FormatContext,
  { target, picture, encoder }: Encoded,
  { delay }: JournalContents,
): Stream {
  const { container, frameRate, ticksASecond } = target;
  const stream = output.newStream();
  check(stream.codecpar.fromContext(encoder));
  stream.codecpar.videoDelay = delay;
  stream.avgFrameRate = toRational(frameRate);
  stream.sampleAspectRatio = toRational(picture.pixelAspect);
  stream.setDisposition(AV_DISPOSITION_DEFAULT);

  const clock = { num: 1, den: ticksASecond * Math.ceil(LEAST_TICKS / ticksASecond) };
  stream.timeBase = toRational(container.muxer === 'avi' ? invert(frameRate) : clock);
  if (target.codec === 'h265' && isQuickTime(container)) {
    // Apple's players refuse FFmpeg's default, hev1.
    stream.codecpar.codecTag = 'hvc1';
  }
  if (uprightFilters(picture.orientation).length > 0) {
    const matrix = matrixOfOrientation(picture.orientation);
    check(stream.codecpar.addCodedSideData(AV_PKT_DATA_DISPLAYMATRIX, matrix));
  }
  return stream;
}

function describeLike(original: Stream, stream: Stream, { source, keepsColour }: FileTarget): void {
  copyTags(original, stream);
  for (const type of [AV_PKT_DATA_SPHERICAL, AV_PKT_DATA_STEREO3D]) {
    const data = original.codecpar.getCodedSideData(type);
    if (data !== null) {
      check(stream.codecpar.addCodedSideData(type, data));
    }
  }
  for (const { type, data } of (keepsColour ? source?.carried.file?.light : undefined) ?? []) {
    check(stream.codecpar.addCodedSideData(type as AVPacketSideDataType, data));
  }
}

interface Material {
  readonly journal: Journal;
  readonly contents: JournalContents;
  readonly timeline: Timeline;
  readonly others: OtherTracks | undefined;
}

/** Returns the most, in seconds, that the file's clock moved a frame. */
async function writePackets(
  output: FormatContext,
  { index: streamIndex, timeBase }: Stream,
  { journal, contents, timeline, others }: Material,
): Promise<number> {
  const { zero, slowdown } = timeline;
  const ticks: number[] = [];
  let drift = 0;
  for (const time of contents.times) {
    const wanted = (time - zero) * slowdown;
    const tick = Math.max(toTicks(wanted, timeBase), (ticks.at(-1) ?? -Infinity) + 1);
    drift = Math.max(drift, Math.abs(secondsOf(tick, timeBase) - wanted));
    ticks.push(tick);
  }
  const last = ticks[ticks.length - 1];
  ticks.push(Math.max(toTicks((contents.end - zero) * slowdown, timeBase), last + 1));

  // A packet is decoded when the frame `delay` places before its own place is shown.
  let place = -contents.delay;
  const packet = newPacket();
  try {
    for await (const { index, isKey, data } of journal.packets()) {
      const dts = place < 0 ? ticks[0] + place * (ticks[1] - ticks[0]) : ticks[place];
      place++;
      await others?.writeUntil(secondsOf(dts, timeBase));

      packet.data = data;
      packet.streamIndex = streamIndex;
      packet.pts = BigInt(ticks[index]);
      packet.dts = BigInt(dts);
      packet.duration = BigInt(ticks[index + 1] - ticks[index]);
      packet.isKeyframe = isKey;
      check(await output.interleavedWriteFrame(packet));
      packet.unref();
    }
  } finally {
    packet.free();
  }
  return drift;
}
