/** Between a video's samples and RGB. Only the matrix and range are undone, never the transfer. */
import {
  AV_FRAME_DATA_CONTENT_LIGHT_LEVEL,
  AV_FRAME_DATA_MASTERING_DISPLAY_METADATA,
  AV_PKT_DATA_CONTENT_LIGHT_LEVEL,
  AV_PKT_DATA_MASTERING_DISPLAY_METADATA,
  AVCOL_PRI_UNSPECIFIED,
  AVCOL_RANGE_JPEG,
  AVCOL_RANGE_MPEG,
  AVCOL_SPC_RGB,
  AVCOL_TRC_UNSPECIFIED,
  type AVColorSpace,
  type AVPixelFormat,
} from 'node-av/constants';
import { avGetPixFmtName, type Frame } from 'node-av/lib';

import { LimpidError } from '../../base/index.js';
import type { Size } from '../../image/index.js';
import type { Colour, FileTraits } from '../source.js';

export const BT709 = 1;
export const UNSPECIFIED = 2;
export const CHROMA_LEFT = 1;
const RESERVED = 3;
const BT601 = 6;

const MATRICES: Readonly<Record<number, string | undefined>> = {
  1: 'bt709',
  4: 'fcc',
  5: 'bt470bg',
  6: 'smpte170m',
  7: 'smpte240m',
  9: 'bt2020nc',
};

/** The scaler's defaults round down and repeat chroma, which darkens and blocks the picture. */
const EXACT = 'flags=bicubic+accurate_rnd+full_chroma_int+full_chroma_inp:sws_dither=none';

/** What players assume of a video that does not state its matrix. */
export function assumedMatrix({ width, height }: Size): number {
  return width >= 1280 || height > 576 ? BT709 : BT601;
}

export function pixelFormatOf(frame: Frame): string {
  return avGetPixFmtName(frame.format as AVPixelFormat) ?? 'unknown';
}

export function colourOf(frame: Frame): Colour {
  const format = pixelFormatOf(frame);
  const isRgb = /rgb|bgr|gbr|pal|bayer|xyz/.test(format);
  const isGrey = /^(gray|ya|mono)/.test(format);
  const stated: number = frame.colorSpace;
  const isMatrixStated = MATRICES[stated] !== undefined;
  if (!isRgb && !isGrey && !isMatrixStated && stated > RESERVED) {
    throw new LimpidError(
      `its colour matrix, number ${stated} of H.273, is not supported. Convert it to BT.709 or BT.2020.`,
    );
  }

  const isJpeg = format.startsWith('yuvj');
  const isLimited = frame.colorRange === AVCOL_RANGE_MPEG;
  const unstated = isJpeg ? BT601 : assumedMatrix(frame);
  const known = (code: number): number => (code === 0 || code === RESERVED ? UNSPECIFIED : code);
  return {
    matrix: isRgb ? undefined : isMatrixStated ? stated : unstated,
    isMatrixStated,
    isFullRange: isRgb || isJpeg || frame.colorRange === AVCOL_RANGE_JPEG || (isGrey && !isLimited),
    primaries: known(frame.colorPrimaries),
    transfer: known(frame.colorTrc),
    bits: bitsOf(format),
    chroma:
      isRgb || isGrey
        ? '420'
        : format.includes('444')
          ? '444'
          : format.includes('422')
            ? '422'
            : '420',
    chromaLocation: frame.chromaLocation,
  };
}

/** A decoder puts it on frames, whether it is in the container or in the stream. */
export function lightOf(frame: Frame): FileTraits['light'] {
  const kinds = [
    [AV_FRAME_DATA_MASTERING_DISPLAY_METADATA, AV_PKT_DATA_MASTERING_DISPLAY_METADATA],
    [AV_FRAME_DATA_CONTENT_LIGHT_LEVEL, AV_PKT_DATA_CONTENT_LIGHT_LEVEL],
  ] as const;
  return kinds.flatMap(([ofFrame, type]) => {
    const data = frame.getSideData(ofFrame);
    return data === null ? [] : [{ type, data: Buffer.from(data) }];
  });
}

/** Only formats of more than a byte a sample, and a few of less, end in their byte order. */
function bitsOf(format: string): number {
  if (!/[lb]e$/.test(format) || /^(rgb|bgr)(444|555|565)/.test(format)) {
    return 8;
  }
  return Number(/(9|10|12|14)(msb)?[lb]e$/.exec(format)?.[1] ?? 16);
}

/** Marks a frame as being of one matrix and range, and gives the filter source that takes it. */
export function sourceFor(
  frame: Frame,
  { matrix, isFullRange }: Pick<Colour, 'matrix' | 'isFullRange'>,
): string {
  frame.colorSpace = (matrix ?? AVCOL_SPC_RGB) as AVColorSpace;
  frame.colorRange = isFullRange ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG;
  frame.colorPrimaries = AVCOL_PRI_UNSPECIFIED;
  frame.colorTrc = AVCOL_TRC_UNSPECIFIED;
  return (
    `buffer=video_size=${frame.width}x${frame.height}:pix_fmt=${frame.format}:time_base=1/1:` +
    `colorspace=${frame.colorSpace}:range=${frame.colorRange}`
  );
}

export function toRgbFilters(colour: Colour, { width, height }: Size, depth: 8 | 16): string[] {
  const scale = `scale=${width}:${height}:${EXACT}`;
  if (depth === 8 || colour.matrix === undefined) {
    return [scale, `format=${depth === 8 ? 'rgb24' : 'rgb48le'}`];
  }
  // The scaler's own 16-bit matrix is 0.4% short of white, so zimg applies it.
  return [
    scale,
    `format=pix_fmts=${yuvFormat('444', colour.bits)}:` +
      `color_spaces=${MATRICES[colour.matrix]}:color_ranges=${rangeOf(colour)}`,
    'zscale=matrix=gbr:range=full',
    'format=gbrp16le',
    `scale=${EXACT}`,
    'format=rgb48le',
  ];
}

export function fromRgbFilters(colour: Colour, depth: 8 | 16): string[] {
  const { matrix, bits, chromaLocation } = colour;
  if (matrix === undefined) {
    return [`scale=${EXACT}`, `format=${storedFormat(colour)}`];
  }
  const range = rangeOf(colour);
  const last = [
    `scale=${EXACT}:out_color_matrix=${matrix}:out_range=${range}:out_chroma_loc=${chromaLocation}`,
    `format=${storedFormat(colour)}`,
  ];
  if (depth === 8 && bits === 8) {
    return last;
  }
  return [
    `scale=${EXACT}`,
    `format=${depth === 8 ? 'gbrp' : 'gbrp16le'}`,
    `zscale=matrix=${matrix}:range=${range}`,
    `format=${yuvFormat('444', bits)}`,
    ...last,
  ];
}

export function storedFormat({ matrix, chroma, bits }: Colour): string {
  if (matrix === undefined) {
    return bits === 8 ? 'bgr0' : 'gbrp16le';
  }
  return yuvFormat(chroma, bits);
}

function yuvFormat(chroma: string, bits: number): string {
  return `yuv${chroma}p${bits === 8 ? '' : `${bits}le`}`;
}

function rangeOf({ isFullRange }: Colour): string {
  return isFullRange ? 'pc' : 'tv';
}
