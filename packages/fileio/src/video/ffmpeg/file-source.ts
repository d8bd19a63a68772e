/** A video file as upright RGB frames. */
import {
  AV_DISPOSITION_ATTACHED_PIC,
  AV_DISPOSITION_DEFAULT,
  AV_FRAME_DATA_DISPLAYMATRIX,
  AV_FRAME_FLAG_INTERLACED,
  AV_PKT_DATA_DISPLAYMATRIX,
  AVMEDIA_TYPE_AUDIO,
  AVMEDIA_TYPE_SUBTITLE,
  AVMEDIA_TYPE_VIDEO,
} from 'node-av/constants';
import type { FormatContext, Frame, Stream } from 'node-av/lib';

import { fileError, LimpidError } from '../../base/index.js';
import { Image } from '../../image/index.js';
import { checkDeclaredSize } from '../../image/raster.js';
import { orientationOfMatrix, turnSize, uprightFilters } from '../orientation.js';
import { readAhead } from '../read-ahead.js';
import {
  type Carried,
  checkSkip,
  type FileTraits,
  type FramesOptions,
  type VideoDamage,
  type VideoFrame,
  type VideoInfo,
  type VideoSource,
} from '../source.js';
import {
  DEFAULT_FRAME_RATE,
  emptyRangeError,
  type Fraction,
  invert,
  type TimeRange,
  valueOf,
} from '../time.js';
import { ifKnown, ticksOf } from './calls.js';
import { colourOf, lightOf, pixelFormatOf, sourceFor, toRgbFilters } from './colour.js';
import { damageOf, type Declared, declaredBy } from './damage.js';
import { Decoding, type StoredFrame, type Track } from './decoding.js';
import { FilterChain } from './filter-chain.js';
import { codecNameOf, openInput } from './input.js';

const FRAMES_AHEAD = { stored: 2, converted: 3 };
/** A later start is a broadcast's running clock, and not a pause before the first frame. */
const LATEST_START_SECONDS = 1;

export async function openVideoFile(
  path: string,
  range: TimeRange,
  fingerprint: string,
): Promise<VideoSource> {
  const input = await openInput(path);
  let first: StoredFrame | undefined;
  try {
    const stream = chooseStream(path, input);
    const start = (ticksOf(input.startTime) ?? 0) / 1e6;
    const isBroadcast = /^mpeg(ts)?$/.test(input.iformat?.name ?? '');
    const origin = isBroadcast || start > LATEST_START_SECONDS ? start : 0;
    const track = { path, streamIndex: stream.index, origin, frameRate: frameRateOf(stream) };
    const declared = declaredBy(input, stream);

    // A header can lack or misstate the size and colours, so they come from a frame.
    first = await firstFrame(track, range);
    if (first === undefined) {
      const whole = await firstFrame(track, {});
      whole?.frame.free();
      throw whole
        ? emptyRangeError(path, range, declared.end && declared.end - origin)
        : new LimpidError(
            `no frame of its ${codecNameOf(stream)} video decodes. Get the whole file.`,
          );
    }

    const { frame } = first;
    checkDeclaredSize(frame);
    const file = traitsOf(track, input, frame);
    const aspect = ifKnown(stream.sampleAspectRatio) ?? ifKnown(frame.sampleAspectRatio);
    const info: VideoInfo = {
      ...turnSize(frame, file.orientation),
      depth: file.colour.bits > 8 ? 16 : 8,
      frameRate: track.frameRate,
      frameCount: estimateCount(track, declared, range, first.time),
      pixelAspect:
        aspect && file.orientation.transposes ? invert(aspect) : (aspect ?? { num: 1, den: 1 }),
    };
    const carried = { fingerprint, range, ticksASecond: stream.timeBase.den, file };
    return new VideoFile(track, declared, info, carried);
  } catch (cause) {
    throw naming(path, cause);
  } finally {
    first?.frame.free();
    await input.closeInput();
  }
}

class VideoFile implements VideoSource {
  readonly kind = 'file';
  readonly path: string;
  readonly info: VideoInfo;
  readonly carried: Required<Carried>;
  damage: VideoDamage | undefined;
  private readonly track: Track;
  private readonly declared: Declared;

  constructor(track: Track, declared: Declared, info: VideoInfo, carried: Required<Carried>) {
    this.path = track.path;
    this.track = track;
    this.declared = declared;
    this.info = info;
    this.carried = carried;
  }

  async *frames({ skip = 0, signal }: FramesOptions = {}): AsyncGenerator<VideoFrame, void, void> {
    checkSkip(skip);
    const decoding = new Decoding(this.track, this.carried.range);
    for await (const frame of readAhead(
      this.convert(decoding, skip, signal),
      FRAMES_AHEAD.converted,
    )) {
      signal?.throwIfAborted();
      yield frame;
    }
    signal?.throwIfAborted();
    this.damage = damageOf(decoding, this.track, this.declared, this.info.frameCount);
  }

  private async *convert(
    decoding: Decoding,
    skip: number,
    signal: AbortSignal | undefined,
  ): AsyncGenerator<VideoFrame, void, void> {
    const chain = new FilterChain();
    const stored = readAhead(decoding.frames(), FRAMES_AHEAD.stored, ({ frame }) => frame.free());
    let count = 0;
    try {
      for await (const { frame, time, duration } of stored) {
        try {
          if (signal?.aborted) {
            return;
          }
          if (count++ >= skip) {
            yield { image: await this.toImage(frame, chain), time, duration };
          }
        } finally {
          frame.free();
        }
      }
    } catch (cause) {
      throw naming(this.path, cause);
    } finally {
      chain.free();
    }
  }

  /** A stream can change its size or format midway. Its frames keep those of the first. */
  private async toImage(frame: Frame, chain: FilterChain): Promise<Image> {
    const { width, height, depth } = this.info;
    const { orientation } = this.carried.file;
    const colour = colourOf(frame);
    chain.use([
      sourceFor(frame, colour),
      ...toRgbFilters(colour, turnSize(this.info, orientation), depth),
      ...uprightFilters(orientation),
    ]);

    const [rgb] = await chain.run(frame);
    const { buffer, byteOffset } = rgb.toBuffer();
    rgb.free();
    const data = new (depth === 8 ? Uint8Array : Uint16Array)(
      buffer as ArrayBuffer,
      byteOffset,
      width * height * 3,
    );
    return new Image({ width, height, channels: 3, data });
  }
}

/** The default one among those that move, or else the largest. */
function chooseStream(path: string, { streams }: FormatContext): Stream {
  const rank = (stream: Stream): number =>
    Number(stream.hasDisposition(AV_DISPOSITION_DEFAULT)) * 2 ** 32 +
    stream.codecpar.width * stream.codecpar.height;
  const best = streams
    .filter(({ codecpar }) => codecpar.codecType === AVMEDIA_TYPE_VIDEO)
    .filter((stream) => !stream.hasDisposition(AV_DISPOSITION_ATTACHED_PIC))
    .sort((a, b) => rank(b) - rank(a))
    .at(0);

  if (best === undefined) {
    const sound = streams.find(({ codecpar }) => codecpar.codecType === AVMEDIA_TYPE_AUDIO);
    throw new LimpidError(
      `${path} has no video stream${sound ? `, only ${codecNameOf(sound)} sound` : ''}. ` +
        'Give a video file or a folder of frames.',
    );
  }
  return best;
}

/** The average is rounded by the file's clock, so the base rate is better where the two agree. */
function frameRateOf(stream: Stream): Fraction {
  const [average, base] = [ifKnown(stream.avgFrameRate), ifKnown(stream.rFrameRate)];
  const agree = average && base && Math.abs(valueOf(average) / valueOf(base) - 1) < 0.0005;
  return (agree ? base : average) ?? base ?? DEFAULT_FRAME_RATE;
}

async function firstFrame(track: Track, range: TimeRange): Promise<StoredFrame | undefined> {
  for await (const stored of new Decoding(track, range).frames()) {
    return stored;
  }
  return undefined;
}

function traitsOf(
  { path, origin, streamIndex }: Track,
  { streams }: FormatContext,
  frame: Frame,
): FileTraits {
  const notes = [];
  if (frame.hasFlags(AV_FRAME_FLAG_INTERLACED)) {
    notes.push(`${path} is interlaced, and was read as whole frames. Deinterlace it first.`);
  }
  if (/^(yuva|gbrap|ya|rgba|bgra|argb|abgr)/.test(pixelFormatOf(frame))) {
    notes.push(`The alpha channel of ${path} is left out.`);
  }
  const matrix =
    streams[streamIndex].codecpar.getCodedSideData(AV_PKT_DATA_DISPLAYMATRIX) ??
    frame.getSideData(AV_FRAME_DATA_DISPLAYMATRIX);

  return {
    origin,
    streamIndex,
    colour: colourOf(frame),
    light: lightOf(frame),
    orientation: orientationOfMatrix(matrix),
    hasSoundOrSubtitles: streams.some(({ codecpar }) =>
      [AVMEDIA_TYPE_AUDIO, AVMEDIA_TYPE_SUBTITLE].includes(codecpar.codecType),
    ),
    notes,
  };
}

function estimateCount(
  { origin, frameRate }: Track,
  declared: Declared,
  { start, end }: TimeRange,
  firstTime: number,
): number | undefined {
  if (start === undefined && end === undefined && declared.frames !== undefined) {
    return declared.frames;
  }
  const last = Math.min(end ?? Infinity, (declared.end ?? Infinity) - origin);
  const count = Math.ceil((last - firstTime) * valueOf(frameRate) - 0.05);
  return Number.isFinite(count) && count > 0 ? count : undefined;
}

/** Most steps of decoding give only a reason. */
function naming(path: string, cause: unknown): unknown {
  const lacksName = ({ message }: Error): boolean =>
    !message.startsWith(`${path} has no `) && !message.startsWith(`cannot read ${path}:`);
  return cause instanceof LimpidError && lacksName(cause) ? fileError('read', path, cause) : cause;
}
