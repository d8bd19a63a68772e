/** Chooses the mode and the size of the work for a picture. */
import { didYouMean, LimpidError } from '@limpid/fileio/base';

import { COMPOSITE_CHANNELS } from '../networks/composite.js';
import type { Size } from '../networks/lattice.js';
import type { HINetSettings } from '../networks/options.js';
import { type Mode, MODES } from './modes.js';
import { tileSide } from './tile-plan.js';

export interface DecodingOptions {
  /**
   * - `tiles`: the original's tiles, which the released weights are trained for.
   * - `full`: each pixel by itself, which the bundled weights are trained for.
   * - `lut`: one table of colours for the whole foreground. It is the fastest.
   *
   * By default, the one that the weights are trained for.
   */
  mode?: Mode;
  /** The tiles along the shorter side. By default 4, or as many more as `memory` needs. */
  splits?: number;
  /** The side of the pieces that are decoded at once. It does not change the result. */
  chunk?: number;
  /** The megabytes that decoding may take, beside the model and the pictures. By default, 512. */
  memory?: number;
}

export type WorkPlan =
  | { readonly mode: 'tiles'; readonly chunk: number; readonly splits: number }
  | { readonly mode: 'full' | 'lut'; readonly chunk: number };

const MEGABYTE = 1e6;
const DEFAULT_MEMORY = 512;
const DEFAULT_SPLITS = 4;
/** Larger pieces leave the cache, and smaller ones spend their time between operations. */
const FASTEST_CHUNK = 128;

/** Finds the mistakes that need no picture, and gives the mode. */
export function checkDecoding(options: DecodingOptions, { handOver }: HINetSettings): Mode {
  const { mode = handOver === 'scrambled' ? 'tiles' : 'full', splits, chunk, memory } = options;
  if (!MODES.includes(mode)) {
    throw new LimpidError(
      `the mode must be one of ${MODES.join(', ')}, not ${mode}.${didYouMean(String(mode), MODES)}`,
    );
  }
  for (const [name, value] of Object.entries({ splits, chunk, memory })) {
    if (value !== undefined && !(Number.isInteger(value) && value > 0)) {
      throw new LimpidError(`${name} must be a whole number above zero, not ${value}`);
    }
  }

  if (mode === 'tiles' && handOver !== 'scrambled') {
    throw new LimpidError('this model is not trained for the mode tiles. Use full or lut.');
  }
  if (splits !== undefined && mode !== 'tiles') {
    throw new LimpidError(`splits is for the mode tiles, and the mode is ${mode}. Leave it out.`);
  }
  return mode;
}

export function planWork(size: Size, options: DecodingOptions, settings: HINetSettings): WorkPlan {
  const mode = checkDecoding(options, settings);
  const { memory = DEFAULT_MEMORY } = options;
  const budget = memory * MEGABYTE;
  const cost = bytesAPixel(settings, mode);

  const affordable = Math.floor(Math.sqrt(budget / 2 / cost.chunk));
  const { chunk = Math.max(Math.min(FASTEST_CHUNK, affordable), 1) } = options;
  const ofChunk = Math.min(chunk ** 2, size.height * size.width) * cost.chunk;
  const need = (splits: number): number => ofChunk + tileSide(size, splits) ** 2 * cost.tile;

  let { splits = DEFAULT_SPLITS } = options;
  const mostSplits = options.splits ?? Math.min(size.height, size.width);
  while (need(splits) > budget && splits < mostSplits) {
    splits++;
  }

  if (need(splits) > budget) {
    throw new LimpidError(
      `decoding would take ${Math.ceil(need(splits) / MEGABYTE)} MB, and memory allows ${memory}. ` +
        `Raise memory, or ask for ${options.splits === undefined ? 'a smaller chunk' : 'more splits'}.`,
    );
  }
  return mode === 'tiles' ? { mode, chunk, splits } : { mode, chunk };
}

/** The most that is alive at once, for each pixel of a piece and of a tile. */
function bytesAPixel(settings: HINetSettings, mode: Mode): { chunk: number; tile: number } {
  const { mlpDim, embeddingDim = mlpDim } = settings;
  const bytes = Float32Array.BYTES_PER_ELEMENT;
  // Without the native kernel, a level's inputs exist in parts, joined and sorted, beside five layers.
  const floats = mode === 'lut' ? 3 : 3 * (2 * embeddingDim + mlpDim + 6) + 5 * mlpDim;
  // The half level is held at half a tile's pixels, in bands and joined, and the quarter at an eighth.
  const ofTile = 1.125 * mlpDim + 1.25 * COMPOSITE_CHANNELS;
  return { chunk: floats * bytes, tile: mode === 'tiles' ? ofTile * bytes : 0 };
}
