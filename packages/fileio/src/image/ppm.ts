// Netpbm's grey and colour formats: P2 and P3 hold decimal text, P5 and P6 big-endian binary.

import { LimpidError } from '../base/index.js';
import {
  allocateRaster,
  asBuffer,
  checkDeclaredSize,
  depthOf,
  type Raster,
  type Size,
} from './raster.js';

const [TAB, LINE_FEED, RETURN, SPACE, HASH, ZERO, NINE] = Buffer.from('\t\n\r #09');

export function decodePpm(bytes: Buffer): Raster {
  const magic = bytes.toString('latin1', 0, 2);
  const channels = magic === 'P2' || magic === 'P5' ? 1 : 3;
  const isText = magic === 'P2' || magic === 'P3';

  const numbers = new NumberReader(bytes);
  const size = { width: numbers.next(), height: numbers.next() };
  const largest = numbers.next();
  checkDeclaredSize(size);
  if (largest < 1 || largest > 0xffff) {
    throw new LimpidError(`its largest value is ${largest}, and ppm allows 1 to 65535`);
  }

  const depth = largest > 0xff ? 16 : 8;
  const length = size.width * size.height * channels;
  const sampleBytes = isText ? 1 : depth / 8;
  const body = bytes.subarray(numbers.endOfHeader(length * sampleBytes));
  if (body.length < length * sampleBytes) {
    throw new LimpidError('the ppm data is cut short');
  }

  const raster = allocateRaster(size, channels, depth);
  if (!isText && largest === 0xff) {
    raster.data.set(body.subarray(0, length));
    return raster;
  }

  const gain = (2 ** depth - 1) / largest;
  for (let index = 0; index < length; index++) {
    const value = isText
      ? numbers.next()
      : depth === 8
        ? body[index]
        : body.readUInt16BE(2 * index);
    if (value > largest) {
      throw new LimpidError(`it holds the value ${value}, above its declared largest, ${largest}`);
    }
    raster.data[index] = Math.round(value * gain);
  }
  return raster;
}

export function ppmSize(head: Buffer): Size {
  const numbers = new NumberReader(head);
  return { width: numbers.next(), height: numbers.next() };
}

/** Takes grey or RGB. */
export function encodePpm(raster: Raster): Buffer {
  const { width, height, channels, data } = raster;
  const header = `${channels === 1 ? 'P5' : 'P6'}\n${width} ${height}\n${2 ** depthOf(raster) - 1}\n`;
  const bytes = Buffer.concat([Buffer.from(header), asBuffer(data)]);
  if (depthOf(raster) === 16) {
    bytes.subarray(header.length).swap16();
  }
  return bytes;
}

/** Reads the decimal numbers that follow the magic number, passing over comments. */
class NumberReader {
  private readonly bytes: Buffer;
  private position = 2;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
  }

  next(): number {
    this.skipBlanks();
    const start = this.position;
    let value = 0;
    while (this.byte >= ZERO && this.byte <= NINE) {
      value = value * 10 + this.byte - ZERO;
      this.position++;
    }
    if (this.position === start) {
      throw new LimpidError(`the ppm data is damaged or cut short (no number at byte ${start})`);
    }
    return value;
  }

  /** One blank ends the header. Windows programs write two, which only the length gives away. */
  endOfHeader(bodyBytes: number): number {
    const isCrLf = this.byte === RETURN && this.bytes[this.position + 1] === LINE_FEED;
    const hasRoom = this.bytes.length >= this.position + 2 + bodyBytes;
    return this.position + (isCrLf && hasRoom ? 2 : 1);
  }

  private get byte(): number {
    return this.bytes[this.position];
  }

  private skipBlanks(): void {
    for (let inComment = false; this.position < this.bytes.length; this.position++) {
      const { byte } = this;
      inComment = byte === HASH || (inComment && byte !== LINE_FEED && byte !== RETURN);
      if (!inComment && byte !== SPACE && (byte < TAB || byte > RETURN)) {
        return;
      }
    }
  }
}
