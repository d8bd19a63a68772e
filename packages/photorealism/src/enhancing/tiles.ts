/**
 * A generator looks further than any margin that a tile could afford, so neighbouring tiles never
 * quite agree. They fade into one another, and do not meet at an edge.
 */
import type { PixelArray } from '@limpid/core/contracts';
import { planSpans } from '@limpid/core/inference';

import { describe } from '../networks/architectures.js';
import type { Design } from '../networks/generator-options.js';

/** The length of a fade, as a share of the margin. It is centred where two tiles meet. */
const FADE = 0.5;

/** A tile along one axis. */
export interface Extent {
  /** The frame's position for each of the window's. */
  readonly sources: Int32Array;
  /** What the result at each of them counts for. Over all tiles, a position's shares add up to 1. */
  readonly shares: Float32Array;
}

/** The rows and the columns of tiles. Without `tile`, a frame with no more pixels than a window runs whole. */
export function planTiles(
  design: Design,
  height: number,
  width: number,
  tile: number | undefined,
): Extent[][] {
  const { size, overlap: margin } = describe(design).tiling;
  const window = (tile ?? size) + 2 * margin;
  const isWhole = tile === 0 || (tile === undefined && height * width <= window ** 2);
  const rules = { size: tile ?? size, margin, multiple: 2 ** (design.numStages - 1) };

  return [height, width].map((length) => {
    const spans = isWhole ? [] : planSpans({ length, outputLength: length, wrap: false }, rules);
    if (spans.length <= 1) {
      const sources = Int32Array.from({ length }, (_, at) => at);
      return [{ sources, shares: new Float32Array(length).fill(1) }];
    }

    const past = (border: number, position: number): number =>
      border === 0 || border === length
        ? Number(position >= border)
        : Math.min(1, Math.max(0, 0.5 + (position + 0.5 - border) / (FADE * margin)));
    return spans.map(({ origin, sources, start, end }) => ({
      sources,
      shares: Float32Array.from(sources, (_, at) =>
        origin + at < length ? past(start, origin + at) - past(end, origin + at) : 0,
      ),
    }));
  });
}

export function addTile(values: Float32Array, row: Extent, column: Extent, sum: PixelArray): void {
  const [, width, channels] = sum.shape;
  const columns = column.sources.length;

  for (let y = 0; y < row.sources.length; y++) {
    for (let x = 0; x < columns; x++) {
      const share = row.shares[y] * column.shares[x];
      const from = (y * columns + x) * channels;
      const to = (row.sources[y] * width + column.sources[x]) * channels;
      for (let channel = 0; channel < channels; channel++) {
        sum.data[to + channel] += share * values[from + channel];
      }
    }
  }
}
