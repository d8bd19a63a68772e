/** An encoder wired straight to its decoder, with no container between them. */
import { AV_PIX_FMT_RGB24, AV_PIX_FMT_YUV420P } from 'node-av/constants';
import { Codec, CodecContext, Frame, type Packet, Rational } from 'node-av/lib';

import { LimpidError } from '../../base/index.js';
import type { Raster } from '../../image/index.js';
import type { RecompressOptions } from '../recompress.js';
import { check, isDrained, newFrame, withOptions } from './calls.js';
import { encode, newEncoder } from './encoding.js';
import { FilterChain } from './filter-chain.js';

const ENCODERS = { h264: 'libx264', mpeg4: 'mpeg4' };
/** In bits, as PyAV sets it. With FFmpeg's own, MPEG-4 barely heeds the rate on a short clip. */
const RATE_TOLERANCE = 128_000;

export async function roundTrip(
  frames: readonly Raster[],
  { codec: name, bitsAFrame }: RecompressOptions,
): Promise<Raster[]> {
  const [{ width, height }] = frames;
  // Colour is stored at half the size, which needs even sides.
  const [evenWidth, evenHeight] = [width, height].map((side) => side + (side % 2));
  const [toYuv, toRgb] = [new FilterChain(), new FilterChain()];
  const { codec, encoder } = newEncoder(ENCODERS[name]);
  const decoder = new CodecContext();
  const results: Raster[] = [];

  async function decode(packet: Packet | null): Promise<void> {
    check(await decoder.sendPacket(packet), 'decoding');
    for await (const frame of received(decoder)) {
      const [rgb] = await toRgb.run(frame);
      const data = new Uint8Array(rgb.toBuffer().subarray(0, width * height * 3));
      rgb.free();
      results.push({ width, height, channels: 3, data });
    }
  }

  async function pass(frame: Frame | null): Promise<void> {
    for await (const packet of encode(encoder, frame)) {
      await decode(packet);
    }
  }

  try {
    toYuv.use(conversion([width, height, 'rgb24'], [evenWidth, evenHeight, 'yuv420p']));
    toRgb.use(conversion([evenWidth, evenHeight, 'yuv420p'], [width, height, 'rgb24']));

    // At one frame a second, the bit rate is the bits of a frame.
    encoder.width = evenWidth;
    encoder.height = evenHeight;
    encoder.pixelFormat = AV_PIX_FMT_YUV420P;
    encoder.timeBase = new Rational(1, 1);
    encoder.framerate = new Rational(1, 1);
    encoder.bitRate = BigInt(bitsAFrame);
    encoder.threadCount = 1;
    const options = { bt: Math.max(RATE_TOLERANCE, bitsAFrame) };
    const opened = await withOptions(options, (dictionary) => encoder.open2(codec, dictionary));
    check(opened, `starting the ${name} encoder`);
    await startDecoder(decoder, encoder, name);

    for (const [index, image] of frames.entries()) {
      const rgb = toFrame(image, index);
      const [yuv] = await toYuv.run(rgb).finally(() => rgb.free());
      await pass(yuv).finally(() => yuv.free());
    }
    await pass(null);
    await decode(null);
  } finally {
    [toYuv, toRgb].forEach((chain) => chain.free());
    [encoder, decoder].forEach((context) => context.freeContext());
  }

  if (results.length !== frames.length) {
    throw new LimpidError(`${name} gave back ${results.length} of ${frames.length} frames`);
  }
  return results;
}

type Form = [width: number, height: number, format: string];

function conversion([width, height, format]: Form, to: Form): string[] {
  return [
    `buffer=video_size=${width}x${height}:pix_fmt=${format}:time_base=1/1`,
    `scale=${to[0]}:${to[1]}:flags=bilinear+accurate_rnd+full_chroma_int`,
    `format=${to[2]}`,
  ];
}

async function startDecoder(
  decoder: CodecContext,
  encoder: CodecContext,
  name: string,
): Promise<void> {
  const codec = Codec.findDecoder(encoder.codecId);
  if (codec === null) {
    throw new LimpidError(`this build of FFmpeg has no ${name} decoder. Choose another codec.`);
  }
  decoder.allocContext3(codec);
  decoder.threadCount = 1;
  check(await decoder.open2(codec, null), `starting the ${name} decoder`);
}

function toFrame({ width, height, data }: Raster, index: number): Frame {
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  const form = { width, height, format: AV_PIX_FMT_RGB24, timeBase: { num: 1, den: 1 } };
  return Frame.fromVideoBuffer(bytes, { ...form, pts: BigInt(index) });
}

/** A frame is valid until the next is asked for. */
async function* received(decoder: CodecContext): AsyncGenerator<Frame, void, void> {
  const frame = newFrame();
  try {
    for (;;) {
      const code = await decoder.receiveFrame(frame);
      if (isDrained(code)) {
        return;
      }
      check(code, 'decoding');
      yield frame;
    }
  } finally {
    frame.free();
  }
}
