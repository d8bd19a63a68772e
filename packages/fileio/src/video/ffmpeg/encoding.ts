/** Starts encoders, and takes their packets. */
import {
  AV_CODEC_FLAG_GLOBAL_HEADER,
  type AVChromaLocation,
  AVCOL_RANGE_JPEG,
  AVCOL_RANGE_MPEG,
  AVCOL_SPC_RGB,
  type AVColorPrimaries,
  type AVColorSpace,
  type AVColorTransferCharacteristic,
  AVERROR_EINVAL,
  type FFEncoderCodec,
} from 'node-av/constants';
import { avGetPixFmtFromName, Codec, CodecContext, type Frame, type Packet } from 'node-av/lib';

import { LimpidError } from '../../base/index.js';
import { CODECS } from '../codecs.js';
import type { Colour } from '../source.js';
import type { FileTarget } from '../target.js';
import { invert, valueOf } from '../time.js';
import { check, isDrained, newPacket, reasonOfCode, toRational, withOptions } from './calls.js';
import { storedFormat, UNSPECIFIED } from './colour.js';
import type { StoredPicture } from './stored-picture.js';

const KEY_FRAME_SECONDS = 5;
const MOST_THREADS = 16;

/** Not yet open. The caller frees it with `freeContext`. */
export function newEncoder(name: string): { codec: Codec; encoder: CodecContext } {
  const codec = Codec.findEncoderByName(name as FFEncoderCodec);
  if (codec === null) {
    throw new LimpidError(`this build of FFmpeg has no ${name} encoder. Choose another codec.`);
  }
  const encoder = new CodecContext();
  encoder.allocContext3(codec);
  return { codec, encoder };
}

/** Its timestamps are frame numbers. The real times join the packets when they are muxed. */
export async function openVideoEncoder(
  target: FileTarget,
  picture: StoredPicture,
): Promise<CodecContext> {
  const { frameRate, quality, container } = target;
  const { width, height, colour } = picture;
  const traits = CODECS[target.codec];
  const threads = Math.min(target.threads, MOST_THREADS);

  const { codec, encoder } = newEncoder(traits.encoder);
  encoder.width = width;
  encoder.height = height;
  encoder.pixelFormat = avGetPixFmtFromName(storedFormat(colour));
  encoder.sampleAspectRatio = toRational(picture.pixelAspect);
  encoder.framerate = toRational(frameRate);
  encoder.timeBase = toRational(invert(frameRate));
  encoder.gopSize = Math.ceil(KEY_FRAME_SECONDS * valueOf(frameRate));
  encoder.threadCount = threads;
  tagColour(encoder, colour);
  if (container.muxer === 'avi') {
    // AVI has no place for a header, nor for times of showing that differ from those of decoding.
    encoder.maxBFrames = 0;
  } else {
    encoder.setFlags(AV_CODEC_FLAG_GLOBAL_HEADER);
  }

  const options = {
    ...traits.options(threads, width, height),
    crf: traits.rateFactor?.(quality),
    ...(target.codec === 'prores' && { profile: colour.chroma === '444' ? '4444' : 'hq' }),
  };
  const code =
    width < (traits.leastWidth ?? 1)
      ? AVERROR_EINVAL
      : await withOptions(options, (dictionary) => encoder.open2(codec, dictionary));
  if (code < 0) {
    encoder.freeContext();
    throw new LimpidError(
      `${target.codec} does not take ${width} × ${height} pixels at ${Number(valueOf(frameRate).toFixed(3))} ` +
        `frames a second (${reasonOfCode(code)}). Choose another codec, or a folder of frames.`,
    );
  }
  return encoder;
}

export function tagColour(tagged: CodecContext | Frame, colour: Colour): void {
  const { matrix, isMatrixStated, isFullRange } = colour;
  const stated = isMatrixStated ? matrix : UNSPECIFIED;
  tagged.colorSpace = (matrix === undefined ? AVCOL_SPC_RGB : stated) as AVColorSpace;
  tagged.colorRange = isFullRange ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG;
  tagged.colorPrimaries = colour.primaries as AVColorPrimaries;
  tagged.colorTrc = colour.transfer as AVColorTransferCharacteristic;
  if (matrix !== undefined) {
    tagged.chromaLocation = colour.chromaLocation as AVChromaLocation;
  }
}

/** Sends a frame, or `null` at the end. A packet is valid until the next is asked for. */
export async function* encode(
  encoder: CodecContext,
  frame: Frame | null,
): AsyncGenerator<Packet, void, void> {
  check(await encoder.sendFrame(frame), 'encoding');
  const packet = newPacket();
  try {
    for (;;) {
      // Sending a frame does its work. At the end, the work is in taking those that were held back.
      const code = frame ? encoder.receivePacketSync(packet) : await encoder.receivePacket(packet);
      if (isDrained(code)) {
        return;
      }
      check(code, 'encoding');
      if (packet.size > 0) {
        yield packet;
      }
    }
  } finally {
    packet.free();
  }
}
