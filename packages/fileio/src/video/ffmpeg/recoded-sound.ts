/** Sound that is decoded and encoded again: for another container, or at another speed. */
import {
  AV_CODEC_FLAG_GLOBAL_HEADER,
  AV_SAMPLE_FMT_FLT,
  AV_SAMPLE_FMT_FLTP,
} from 'node-av/constants';
import {
  avChannelLayoutDefault,
  avChannelLayoutDescribe,
  avGetSampleFmtName,
  type CodecContext,
  type FormatContext,
  type Frame,
  type Packet,
  type Stream,
} from 'node-av/lib';

import type { Container } from '../containers.js';
import { check, newFrame, secondsOf, ticksOf, toRational, toTicks } from './calls.js';
import { addStreamLike, type PacketWriter, packetWriter } from './copied-tracks.js';
import { encode, newEncoder } from './encoding.js';
import { FilterChain } from './filter-chain.js';
import { openDecoder } from './input.js';
import type { Carrier, Timeline } from './timeline.js';

const BITS_A_CHANNEL = 96_000;
const USUAL_RATE = 48_000;
/** The numbers of channels whose usual layout both encoders take. */
const CHANNEL_COUNTS = [1, 2, 6, 8];
const LEAD_IN_SECONDS = 0.5;
/** The range in which one `atempo` filter skips no sound. */
const TEMPO = { least: 0.5, most: 2 };

export async function recodeSound(
  source: Stream,
  output: FormatContext,
  { audioEncoder }: Container,
  timeline: Timeline,
): Promise<Carrier> {
  const { sampleRate, channels } = source.codecpar;
  const { codec, encoder } = newEncoder(audioEncoder);
  try {
    const count = CHANNEL_COUNTS.find((one) => one >= channels) ?? Math.max(...CHANNEL_COUNTS);
    encoder.sampleRate = codec.supportedSamplerates?.includes(sampleRate) ? sampleRate : USUAL_RATE;
    encoder.sampleFormat = audioEncoder === 'aac' ? AV_SAMPLE_FMT_FLTP : AV_SAMPLE_FMT_FLT;
    encoder.channelLayout = avChannelLayoutDefault(count);
    encoder.bitRate = BigInt(BITS_A_CHANNEL * count);
    encoder.timeBase = toRational({ num: 1, den: encoder.sampleRate });
    encoder.setFlags(AV_CODEC_FLAG_GLOBAL_HEADER);
    check(await encoder.open2(codec), `starting the ${audioEncoder} encoder`);

    const stream = addStreamLike(source, output);
    check(stream.codecpar.fromContext(encoder));
    stream.timeBase = encoder.timeBase;
    return new RecodedSound(
      await openDecoder(source),
      encoder,
      packetWriter(output, stream, 1),
      timeline,
    );
  } catch (error) {
    encoder.freeContext();
    throw error;
  }
}

class RecodedSound implements Carrier {
  private readonly decoder: CodecContext;
  private readonly encoder: CodecContext;
  private readonly write: PacketWriter;
  private readonly timeline: Timeline;
  private readonly chain = new FilterChain();
  /** The form of the decoded sound, and the source's time from which it has had that form. */
  private form: { source: string; since: number } | undefined;
  private samplesWritten = 0;

  constructor(
    decoder: CodecContext,
    encoder: CodecContext,
    write: PacketWriter,
    timeline: Timeline,
  ) {
    this.decoder = decoder;
    this.encoder = encoder;
    this.write = write;
    this.timeline = timeline;
  }

  /** A packet that does not decode leaves silence of its length. */
  async carry(packet: Packet, time: number): Promise<void> {
    if (time < this.timeline.zero - LEAD_IN_SECONDS) {
      return;
    }
    packet.pts = BigInt(toTicks(time, this.decoder.pktTimebase));
    packet.dts = packet.pts;
    await this.decode(packet);
  }

  async finish(): Promise<void> {
    await this.decode(null);
    await this.encodeAll(await this.chain.run(null));
    await this.encodeAll([null]);
  }

  free(): void {
    this.chain.free();
    this.decoder.freeContext();
    this.encoder.freeContext();
  }

  private async decode(packet: Packet | null): Promise<void> {
    await this.decoder.sendPacket(packet);
    const frame = newFrame();
    try {
      while (this.decoder.receiveFrameSync(frame) >= 0) {
        const since = this.prepareFor(frame);
        const ticks = ticksOf(frame.pts);
        if (ticks !== undefined) {
          const time = secondsOf(ticks, this.decoder.pktTimebase);
          frame.pts = BigInt(Math.round((time - since) * frame.sampleRate));
        }
        await this.encodeAll(await this.chain.run(frame));
      }
    } finally {
      frame.free();
    }
  }

  /** Broadcasts change between stereo and surround midway. Returns the filters' time zero. */
  private prepareFor(frame: Frame): number {
    const { encoder, timeline } = this;
    const { sampleRate, format, channels, channelLayout } = frame;
    const layout = channelLayout.mask
      ? `channel_layout=${channelLayout.mask}`
      : `channels=${channels}`;
    const source = `abuffer=sample_rate=${sampleRate}:time_base=1/${sampleRate}:sample_fmt=${format}:${layout}`;

    if (source !== this.form?.source) {
      const since = timeline.zero + this.samplesWritten / encoder.sampleRate / timeline.slowdown;
      this.form = { source, since };
      this.chain.use([
        source,
        // Trims what comes before zero, and fills gaps with silence.
        'aresample=async=1:first_pts=0',
        ...tempoFilters(1 / timeline.slowdown),
        `aformat=sample_fmts=${avGetSampleFmtName(encoder.sampleFormat)}:sample_rates=${encoder.sampleRate}:` +
          `channel_layouts=${avChannelLayoutDescribe(encoder.channelLayout)}`,
        `asetnsamples=n=${encoder.frameSize}:p=0`,
      ]);
    }
    return this.form.since;
  }

  private async encodeAll(frames: readonly (Frame | null)[]): Promise<void> {
    const { timeBase } = this.encoder;
    try {
      for (const frame of frames) {
        if (frame) {
          frame.pts = BigInt(this.samplesWritten);
          this.samplesWritten += frame.nbSamples;
        }
        for await (const packet of encode(this.encoder, frame)) {
          const [time, duration] = [packet.pts, packet.duration].map((ticks) =>
            secondsOf(Number(ticks), timeBase),
          );
          await this.write(packet, time, duration);
        }
      }
    } finally {
      frames.forEach((frame) => frame?.free());
    }
  }
}

function tempoFilters(tempo: number): string[] {
  const count = Math.ceil(Math.abs(Math.log2(tempo)));
  const each = Math.min(TEMPO.most, Math.max(TEMPO.least, tempo ** (1 / count)));
  return Array.from({ length: count }, () => `atempo=${each}`);
}
