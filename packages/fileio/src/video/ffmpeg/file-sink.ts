/** Encodes frames into a journal, and at the end makes the video file from it. */
import { realpath } from 'node:fs/promises';
import { resolve } from 'node:path';

import { AV_PICTURE_TYPE_NONE, AV_PIX_FMT_RGB24, AV_PIX_FMT_RGB48LE } from 'node-av/constants';
import { type CodecContext, Frame } from 'node-av/lib';

import { errorCode, fileError, LimpidError, replaceFile } from '../../base/index.js';
import type { Image, Raster, Size } from '../../image/index.js';
import { asBuffer, flatten, hasAlpha, pickChannels } from '../../image/raster.js';
import { convertToSrgb } from '../../image/sharp-encoder.js';
import { Journal } from '../journal.js';
import { uprightFilters } from '../orientation.js';
import { PartialOutput } from '../partial-output.js';
import { checkFree, type FileTarget, type Sink, type TimedFrame } from '../target.js';
import { toRational } from './calls.js';
import { fromRgbFilters, sourceFor } from './colour.js';
import { encode, openVideoEncoder, tagColour } from './encoding.js';
import { FilterChain } from './filter-chain.js';
import { mux } from './mux.js';
import { planPicture, type StoredPicture } from './stored-picture.js';

interface Started {
  readonly picture: StoredPicture;
  readonly encoder: CodecContext;
  readonly extradata: string;
}

export async function openFileSink(target: FileTarget): Promise<Sink<Frame>> {
  const beside = await realpath(target.path).catch(() => resolve(target.path));
  const partial = await PartialOutput.claim(beside, target.job);
  let journal: Journal | undefined;
  try {
    journal = await Journal.open(partial.path);
    const sink = new FileSink(target, partial, journal);
    await sink.resume();
    return sink;
  } catch (cause) {
    await journal?.close();
    await partial.release(true);
    throw fileError('write', target.path, cause);
  }
}

class FileSink implements Sink<Frame> {
  kept: Sink['kept'];
  private readonly target: FileTarget;
  private readonly partial: PartialOutput;
  private readonly journal: Journal;
  private readonly chain = new FilterChain();
  /** The frames that are inside the encoder, by number. */
  private readonly pending = new Map<number, { time: number; duration: number }>();
  private readonly notes = new Set<string>();
  private started: Started | undefined;
  private hasPackets = false;
  private isFlushed = false;

  constructor(target: FileTarget, partial: PartialOutput, journal: Journal) {
    this.target = target;
    this.partial = partial;
    this.journal = journal;
  }

  /** A new encoder starts with a key frame, so its packets can follow those that were kept. */
  async resume(): Promise<void> {
    const contents = await this.journal.survey();
    if (contents === undefined) {
      return;
    }
    const { header, times, bytes } = contents;
    const size = { width: header.width, height: header.height };
    const started = await this.start(size, header.depth);
    if (started.extradata !== header.extradata) {
      started.encoder.freeContext();
      this.notes.add('The interrupted run had another encoder, so its frames were made again.');
      return;
    }

    await this.journal.cut(bytes);
    this.started = started;
    this.hasPackets = true;
    this.kept = { count: times.length, size, lastTime: times.at(-1) };
  }

  prepare({ image }: TimedFrame): Promise<Frame> {
    return this.naming(async () => {
      const { width, height, depth } = image;
      if (this.started === undefined) {
        this.started = await this.start(image, depth);
        await this.journal.start({ width, height, depth, extradata: this.started.extradata });
      }
      const { colour, orientation } = this.started.picture;
      if (image.hasAlpha) {
        this.notes.add(`${this.target.path} has no alpha channel, so the frames lie over white.`);
      }

      const { data } = await toRgb(image);
      const isDeep = data.BYTES_PER_ELEMENT === 2;
      const format = isDeep ? AV_PIX_FMT_RGB48LE : AV_PIX_FMT_RGB24;
      const rgb = Frame.fromVideoBuffer(asBuffer(data), { width, height, format, pts: 0n });
      try {
        this.chain.use([
          sourceFor(rgb, { matrix: undefined, isFullRange: true }),
          ...uprightFilters(orientation).reverse(),
          ...fromRgbFilters(colour, isDeep ? 16 : 8),
        ]);
        const [stored] = await this.chain.run(rgb);
        return stored;
      } finally {
        rgb.free();
      }
    });
  }

  commit(frame: Frame, { index, time, duration }: TimedFrame): Promise<void> {
    const { picture } = this.running();
    frame.pts = BigInt(index);
    frame.pictType = AV_PICTURE_TYPE_NONE;
    frame.sampleAspectRatio = toRational(picture.pixelAspect);
    tagColour(frame, picture.colour);
    this.pending.set(index, { time, duration });
    return this.naming(() => this.send(frame)).finally(() => frame.free());
  }

  async finish(): Promise<string[]> {
    const { target, journal } = this;
    const { picture, encoder } = this.running();
    await checkFree(target);

    let muxNotes: string[] = [];
    await this.naming(() => this.flush());
    await replaceFile(target.path, async (temporary) => {
      muxNotes = await this.naming(() => mux(temporary, { target, picture, encoder, journal }));
    });

    await this.free();
    await this.partial.clear();
    return [
      ...(target.source?.carried.file?.notes ?? []),
      ...picture.notes,
      ...this.notes,
      ...muxNotes,
    ];
  }

  async close(): Promise<void> {
    if (this.started) {
      // On a full disk this fails as the last write did, and the journal holds what fitted.
      await this.flush().catch(() => undefined);
    }
    await this.free();
    await this.partial.release(this.target.resumes && this.hasPackets);
  }

  private async start(size: Size, depth: 8 | 16): Promise<Started> {
    const picture = planPicture(this.target, size, depth);
    const encoder = await openVideoEncoder(this.target, picture);
    return { picture, encoder, extradata: encoder.extraData?.toString('base64') ?? '' };
  }

  private running(): Started {
    if (this.started === undefined) {
      throw new Error('the encoder has had no frame');
    }
    return this.started;
  }

  private async flush(): Promise<void> {
    if (this.pending.size > 0 && !this.isFlushed) {
      this.isFlushed = true;
      await this.send(null);
      if (this.pending.size > 0) {
        throw new LimpidError(
          `the ${this.target.codec} encoder dropped frames. Choose another codec.`,
        );
      }
    }
  }

  private async send(frame: Frame | null): Promise<void> {
    for await (const { pts, isKeyframe, data } of encode(this.running().encoder, frame)) {
      const index = Number(pts);
      const timing = this.pending.get(index);
      if (timing === undefined || data === null) {
        throw new Error(`the encoder gave a packet for frame ${index}, which it does not hold`);
      }
      try {
        await this.journal.append({ index, ...timing, isKey: isKeyframe, data });
      } catch (error) {
        // No packet may follow one that is missing.
        this.isFlushed = true;
        throw error;
      }
      this.pending.delete(index);
      this.hasPackets = true;
    }
  }

  private async free(): Promise<void> {
    this.chain.free();
    this.started?.encoder.freeContext();
    this.started = undefined;
    await this.journal.close();
  }

  /** The steps of encoding give only a reason. */
  private naming<Result>(work: () => Promise<Result>): Promise<Result> {
    return work().catch((cause: unknown) => {
      const isExpected = cause instanceof LimpidError || errorCode(cause) !== undefined;
      throw isExpected ? fileError('write', this.target.path, cause) : cause;
    });
  }
}

/** A video has no place for a colour profile or for alpha. */
async function toRgb(image: Image): Promise<Raster> {
  const { icc } = image.metadata;
  const plain = icc ? await convertToSrgb(image, icc) : image;
  const opaque = hasAlpha(plain) ? flatten(plain) : plain;
  return opaque.channels === 1 ? pickChannels(opaque, [0, 0, 0]) : opaque;
}
