// A cut is where most of a picture can be found nowhere near its place in the next one. Looking for
// each block, on thumbnails, tells a cut from a fast pan, which a plain difference cannot.
import type { Raster } from '@limpid/fileio/image';

/** The side of a thumbnail of a square frame. */
const SIDE = 48;
const BLOCK = 8;
/** How far a block may move, in pixels of a thumbnail: an eighth of a wide frame. */
const REACH = 8;
/** The most samples of a frame that go into one pixel of a thumbnail, along each axis. */
const MOST_SAMPLES = 12;
const COLOURS = 3;

/** Differences below this share of white are noise. */
const NOISE = 0.008;
/** A block is found where it differs by less than this share of its own contrast. */
const LIKENESS = 0.45;
/** The most that a block's colour may shift from one frame to the next, as in a fade. */
const MOST_SHIFT = 0.12;
const LOST_AT_A_CUT = 0.75;

const BLACK = 0.03;
/** How far a thumbnail smears the edge of a black bar. */
const BAR_EDGE = 2;
const WIDEST_BAR = 3 / 8;

/** RGB from 0 to 1, over black. */
export interface Thumbnail {
  readonly width: number;
  readonly height: number;
  readonly values: Float32Array;
}

interface Block {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

type Move = readonly [right: number, down: number];

/** The nearest first, since most blocks hardly move. */
const MOVES: readonly Move[] = Array.from({ length: (2 * REACH + 1) ** 2 }, (_, index): Move => {
  return [(index % (2 * REACH + 1)) - REACH, Math.floor(index / (2 * REACH + 1)) - REACH];
}).sort((a, b) => Math.hypot(...a) - Math.hypot(...b));

export function thumbnailOf(frame: Raster): Thumbnail {
  const factor = Math.max(1, Math.sqrt(frame.width * frame.height) / SIDE);
  const [columns, rows] = [frame.width, frame.height].map((length) => cellsOf(length, factor));
  const { data, channels } = frame;
  const white = 256 ** data.BYTES_PER_ELEMENT - 1;
  const colourStep = channels < COLOURS ? 0 : 1;
  const values = new Float32Array(rows.length * columns.length * COLOURS);

  let to = 0;
  for (const ys of rows) {
    for (const xs of columns) {
      const share = 1 / (white * ys.length * xs.length);
      for (const y of ys) {
        for (const x of xs) {
          const from = (y * frame.width + x) * channels;
          const weight = channels % 2 === 0 ? (share * data[from + channels - 1]) / white : share;
          values[to] += data[from] * weight;
          values[to + 1] += data[from + colourStep] * weight;
          values[to + 2] += data[from + 2 * colourStep] * weight;
        }
      }
      to += COLOURS;
    }
  }
  return { width: columns.length, height: rows.length, values };
}

/** The positions that each pixel of a thumbnail is the mean of. They overlap, so it does not alias. */
function cellsOf(length: number, factor: number): number[][] {
  const count = Math.max(1, Math.round(length / factor));
  const stride = length / count;
  const samples = Math.min(MOST_SAMPLES, Math.ceil(3 * stride));

  return Array.from({ length: count }, (_, cell) =>
    Array.from({ length: samples }, (_, sample) => {
      const position = (cell - 1 + (3 * (sample + 0.5)) / samples) * stride;
      return Math.min(length - 1, Math.max(0, Math.floor(position)));
    }),
  );
}

/** Whether two thumbnails of one size show different scenes. */
export function isCut(before: Thumbnail, after: Thumbnail): boolean {
  return shareLost(before, after) > LOST_AT_A_CUT;
}

/** Of the blocks of both pictures, the share that the other lacks. */
function shareLost(before: Thumbnail, after: Thumbnail): number {
  let lost = 0;
  let found = 0;
  const blocks = blocksOf(insideBars(before, after));
  for (const [own, other] of [
    [before, after],
    [after, before],
  ]) {
    for (const block of blocks) {
      const contrast = contrastOf(own, block);
      const tolerance = Math.max(NOISE, LIKENESS * contrast);
      if (!MOVES.some((move) => differenceOf(own, other, block, move) < tolerance)) {
        lost++;
      } else if (contrast > 2 * NOISE) {
        // A plain block, such as sky, is found in any scene, so it says nothing.
        found++;
      }
    }
  }
  return lost / Math.max(1, lost + found);
}

/** The edges of a letterbox are the same in every scene, and would hide a cut. */
function insideBars(before: Thumbnail, after: Thumbnail): Block {
  const { width, height } = before;
  let across = Math.floor(width * WIDEST_BAR);
  let down = Math.floor(height * WIDEST_BAR);

  for (let at = 0; at < before.values.length; at++) {
    if (Math.max(before.values[at], after.values[at]) > BLACK) {
      const x = Math.floor(at / COLOURS) % width;
      const y = Math.floor(at / COLOURS / width);
      across = Math.min(across, x, width - 1 - x);
      down = Math.min(down, y, height - 1 - y);
    }
  }
  const inset = (bar: number, length: number): number =>
    bar && Math.min(bar + BAR_EDGE, Math.floor(length * WIDEST_BAR));
  const [left, top] = [inset(across, width), inset(down, height)];
  return { left, top, right: width - left, bottom: height - top };
}

function blocksOf(region: Block): Block[] {
  const spansOf = (start: number, end: number): number[][] => {
    const count = Math.max(1, Math.round((end - start) / BLOCK));
    const edge = (index: number): number => start + Math.round((index * (end - start)) / count);
    return Array.from({ length: count }, (_, index) => [edge(index), edge(index + 1)]);
  };
  return spansOf(region.top, region.bottom).flatMap(([top, bottom]) =>
    spansOf(region.left, region.right).map(([left, right]) => ({ left, top, right, bottom })),
  );
}

/** The standard deviation of a block about its mean colour. */
function contrastOf({ width, values }: Thumbnail, { left, top, right, bottom }: Block): number {
  const count = (right - left) * (bottom - top);
  let variance = 0;
  for (let colour = 0; colour < COLOURS; colour++) {
    let sum = 0;
    let squares = 0;
    for (let y = top; y < bottom; y++) {
      for (let x = left; x < right; x++) {
        const value = values[(y * width + x) * COLOURS + colour];
        sum += value;
        squares += value * value;
      }
    }
    variance += squares / count - (sum / count) ** 2;
  }
  return Math.sqrt(Math.max(0, variance) / COLOURS);
}

/** The standard deviation of the difference, which a change of light leaves alone. */
function differenceOf(own: Thumbnail, other: Thumbnail, block: Block, [dx, dy]: Move): number {
  const { width, height } = own;
  const [left, right] = [Math.max(block.left, -dx), Math.min(block.right, width - dx)];
  const [top, bottom] = [Math.max(block.top, -dy), Math.min(block.bottom, height - dy)];
  const count = Math.max(0, right - left) * Math.max(0, bottom - top);
  if (2 * count < (block.right - block.left) * (block.bottom - block.top)) {
    return Infinity;
  }

  const offset = (dy * width + dx) * COLOURS;
  let variance = 0;
  for (let colour = 0; colour < COLOURS; colour++) {
    let sum = 0;
    let squares = 0;
    for (let y = top; y < bottom; y++) {
      for (let x = left; x < right; x++) {
        const at = (y * width + x) * COLOURS + colour;
        const difference = own.values[at] - other.values[at + offset];
        sum += difference;
        squares += difference * difference;
      }
    }
    if (Math.abs(sum / count) > MOST_SHIFT) {
      return Infinity;
    }
    variance += squares / count - (sum / count) ** 2;
  }
  return Math.sqrt(Math.max(0, variance) / COLOURS);
}
