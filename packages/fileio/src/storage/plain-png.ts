// A training set is mostly small, plain PNG files, and setting up libvips for one costs several
// times as much as decoding it. This decodes just those: 8 bits, not interlaced, with no palette,
// profile or orientation. Anything else, damage included, is left to the full decoder.
import { inflateSync } from 'node:zlib';

import { formatOfContent } from '../image/formats.js';
import { type Channels, Image } from '../image/index.js';
import { readPngChunks } from '../image/png-chunks.js';

/** Larger files are worth the thread pool, and would hold up the event loop here. */
const MOST_BYTES = 1 << 20;
const HEADER_BYTES = 13;
const PLAIN_CHUNKS = ['IDAT', 'pHYs'];
const CHANNELS_OF_COLOUR_TYPE: Partial<Record<number, Channels>> = { 0: 1, 2: 3, 4: 2, 6: 4 };

/** Adds each byte's prediction back. Both rows begin with a pixel of zeros, `step` bytes long. */
type Unfilter = (row: Uint8Array, above: Uint8Array, step: number) => void;

const UNFILTERS: readonly Unfilter[] = [
  function none() {},
  function sub(row, _above, step) {
    for (let i = step; i < row.length; i++) {
      row[i] += row[i - step];
    }
  },
  function up(row, above, step) {
    for (let i = step; i < row.length; i++) {
      row[i] += above[i];
    }
  },
  function average(row, above, step) {
    for (let i = step; i < row.length; i++) {
      row[i] += (row[i - step] + above[i]) >> 1;
    }
  },
  function paeth(row, above, step) {
    for (let i = step; i < row.length; i++) {
      row[i] += paethPrediction(row[i - step], above[i], above[i - step]);
    }
  },
];

export function decodePlainPng(bytes: Uint8Array): Image | undefined {
  const [first, ...chunks] = formatOfContent(bytes) === 'png' ? readPngChunks(bytes) : [];
  const hasHeader = first?.type === 'IHDR' && first.data.length === HEADER_BYTES;
  if (!hasHeader || !chunks.every(({ type }) => PLAIN_CHUNKS.includes(type))) {
    return undefined;
  }

  const header = Buffer.from(first.data);
  const [width, height] = [header.readUInt32BE(0), header.readUInt32BE(4)];
  const [depth, colourType, ...methods] = header.subarray(8);
  const channels = CHANNELS_OF_COLOUR_TYPE[colourType];
  if (channels === undefined || depth !== 8 || methods.some((method) => method !== 0)) {
    return undefined;
  }

  const size = (1 + width * channels) * height;
  if (width === 0 || height === 0 || size > MOST_BYTES) {
    return undefined;
  }
  const stream = chunks.filter(({ type }) => type === 'IDAT').map(({ data }) => data);
  const filtered = inflateExactly(Buffer.concat(stream), size);
  const data = filtered && unfilter(filtered, width * channels, channels);
  return data && new Image({ width, height, channels, data });
}

function inflateExactly(stream: Uint8Array, size: number): Uint8Array | undefined {
  try {
    const inflated = inflateSync(stream, { maxOutputLength: size, chunkSize: size + 64 });
    return inflated.length === size ? inflated : undefined;
  } catch {
    return undefined;
  }
}

/** Each row of `filtered` starts with the number of its filter. */
function unfilter(filtered: Uint8Array, rowBytes: number, step: number): Uint8Array | undefined {
  const pixels = new Uint8Array((filtered.length / (1 + rowBytes)) * rowBytes);
  let row = new Uint8Array(step + rowBytes);
  let above = new Uint8Array(step + rowBytes);

  for (let from = 0, to = 0; to < pixels.length; from += 1 + rowBytes, to += rowBytes) {
    if (filtered[from] >= UNFILTERS.length) {
      return undefined;
    }
    row.set(filtered.subarray(from + 1, from + 1 + rowBytes), step);
    UNFILTERS[filtered[from]](row, above, step);
    pixels.set(row.subarray(step), to);
    [row, above] = [above, row];
  }
  return pixels;
}

/** The neighbour nearest to `left + up - corner`. Masks choose it, as branches would mispredict. */
function paethPrediction(left: number, up: number, corner: number): number {
  const fromLeft = Math.abs(up - corner);
  const fromUp = Math.abs(left - corner);
  const fromCorner = Math.abs(left + up - 2 * corner);

  const cornerBeatsUp = (fromCorner - fromUp) >> 31;
  const leftLoses = ((fromUp - fromLeft) | (fromCorner - fromLeft)) >> 31;
  const other = up ^ ((up ^ corner) & cornerBeatsUp);
  return left ^ ((left ^ other) & leftLoses);
}
