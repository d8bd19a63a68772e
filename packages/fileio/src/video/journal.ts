/**
 * The encoded frames of an unfinished video, in a file that is of use wherever a kill cuts it.
 *
 * Version 1, little-endian: the text `LIMPIDVJ`, a u32 version, and then records. A record is a u32
 * length, a u32 CRC-32 and that many bytes. The first is a `JournalHeader` in JSON. Each of the
 * others is a packet, in decoding order: a u32 frame number, an f64 time, an f64 duration, a byte
 * that is 1 for a key frame, and the encoder's bytes.
 */
import { type FileHandle, open } from 'node:fs/promises';

import crc32 from 'crc-32';

import { LimpidError } from '../base/index.js';
import type { Size } from '../image/index.js';

export interface JournalHeader extends Size {
  /** Of the first frame's image. */
  readonly depth: 8 | 16;
  /** The encoder's own header, in Base64. Frames can only follow those of an equal one. */
  readonly extradata: string;
}

export interface JournalPacket {
  /** Its frame's place in the order of showing. */
  readonly index: number;
  readonly time: number;
  readonly duration: number;
  readonly isKey: boolean;
  readonly data: Buffer;
}

/** The longest start of a journal in which no frame is missing. */
export interface JournalContents {
  readonly header: JournalHeader;
  /** Of each frame, in the order of showing. */
  readonly times: readonly number[];
  /** When the last frame stops showing. */
  readonly end: number;
  /** The most places by which a packet is stored later than it is shown. */
  readonly delay: number;
  readonly bytes: number;
}

const MAGIC = 'LIMPIDVJ';
const VERSION = 1;
const PREAMBLE_BYTES = 12;
const RECORD_HEAD_BYTES = 8;
const PACKET_HEAD_BYTES = 21;

export class Journal {
  private readonly file: FileHandle;
  private length = 0;

  private constructor(file: FileHandle) {
    this.file = file;
  }

  static async open(path: string): Promise<Journal> {
    // Windows cannot truncate a file that is open for appending.
    await (await open(path, 'a')).close();
    return new Journal(await open(path, 'r+'));
  }

  async start(header: JournalHeader): Promise<void> {
    const preamble = Buffer.alloc(PREAMBLE_BYTES);
    preamble.writeUInt32LE(VERSION, preamble.write(MAGIC));
    await this.cut(0);
    await this.add(Buffer.concat([preamble, toRecord(Buffer.from(JSON.stringify(header)))]));
  }

  async append({ index, time, duration, isKey, data }: JournalPacket): Promise<void> {
    const head = Buffer.alloc(PACKET_HEAD_BYTES);
    head.writeUInt32LE(index, 0);
    head.writeDoubleLE(time, 4);
    head.writeDoubleLE(duration, 12);
    head.writeUInt8(Number(isKey), 20);
    await this.add(toRecord(Buffer.concat([head, data])));
  }

  /** Nothing if it holds no frame. */
  async survey(): Promise<JournalContents | undefined> {
    const times: number[] = [];
    let header: JournalHeader | undefined;
    let whole: { count: number; end: number; delay: number; bytes: number } | undefined;
    let [count, delay, end] = [0, 0, 0];

    for await (const { body, bytes } of this.records()) {
      if (header === undefined) {
        header = JSON.parse(body.toString()) as JournalHeader;
        continue;
      }
      const { index, time, duration } = toPacket(body);
      end = index >= times.length ? time + duration : end;
      times[index] = time;
      delay = Math.max(delay, count++ - index);
      whole = count === times.length ? { count, end, delay, bytes } : whole;
    }
    return header && whole && { header, ...whole, times: times.slice(0, whole.count) };
  }

  async *packets(): AsyncGenerator<JournalPacket, void, void> {
    let isHeader = true;
    for await (const { body } of this.records()) {
      if (!isHeader) {
        yield toPacket(body);
      }
      isHeader = false;
    }
  }

  /** Drops what lies after a length. Packets are appended from there. */
  async cut(bytes: number): Promise<void> {
    await this.file.truncate(bytes);
    this.length = bytes;
  }

  close(): Promise<void> {
    return this.file.close();
  }

  private async add(bytes: Buffer): Promise<void> {
    for (let done = 0; done < bytes.length;) {
      const { bytesWritten } = await this.file.write(bytes, done, undefined, this.length + done);
      done += bytesWritten;
    }
    this.length += bytes.length;
  }

  /** Ends at the first record that is cut short or spoilt. */
  private async *records(): AsyncGenerator<{ body: Buffer; bytes: number }, void, void> {
    const { size } = await this.file.stat();
    let position = 0;
    const take = async (length: number): Promise<Buffer | undefined> => {
      position += length;
      return position > size
        ? undefined
        : (await this.file.read(Buffer.alloc(length), 0, length, position - length)).buffer;
    };

    const preamble = await take(PREAMBLE_BYTES);
    if (preamble?.toString('latin1', 0, MAGIC.length) !== MAGIC) {
      return;
    }
    if (preamble.readUInt32LE(MAGIC.length) > VERSION) {
      throw new LimpidError('a newer Limpid began it. Upgrade, or delete its .partial file.');
    }

    for (let head; (head = await take(RECORD_HEAD_BYTES));) {
      const body = await take(head.readUInt32LE(0));
      // A power cut can leave zeros, which pass as an empty record.
      if (!body?.length || crc32.buf(body) !== head.readInt32LE(4)) {
        return;
      }
      yield { body, bytes: position };
    }
  }
}

function toRecord(body: Buffer): Buffer {
  const head = Buffer.alloc(RECORD_HEAD_BYTES);
  head.writeUInt32LE(body.length, 0);
  head.writeInt32LE(crc32.buf(body), 4);
  return Buffer.concat([head, body]);
}

function toPacket(body: Buffer): JournalPacket {
  return {
    index: body.readUInt32LE(0),
    time: body.readDoubleLE(4),
    duration: body.readDoubleLE(12),
    isKey: body[20] === 1,
    data: body.subarray(PACKET_HEAD_BYTES),
  };
}
