import { LimpidError } from '@limpid/fileio/base';
import type { Image } from '@limpid/fileio/image';

import type { Span } from './tiling.js';

/** Interleaved values from 0 to 1: a network's input or output for one tile. */
export interface Patch {
  readonly width: number;
  readonly height: number;
  readonly channels: number;
  readonly values: Float32Array;
}

export interface Tile {
  readonly rows: Span;
  readonly columns: Span;
}

/** ITU-R BT.601, as in OpenCV and Pillow. */
export function greyOf(red: number, green: number, blue: number): number {
  return 0.299 * red + 0.587 * green + 0.114 * blue;
}

/** A tile's window on the listed channels of an image. */
export function readPatch(image: Image, { rows, columns }: Tile, picks: readonly number[]): Patch {
  const [height, width, channels] = [rows.sources.length, columns.sources.length, picks.length];
  const values = new Float32Array(height * width * channels);
  const white = 2 ** image.depth - 1;

  let to = 0;
  for (const row of rows.sources) {
    for (let x = 0; x < width; x++) {
      const from = (row * image.width + columns.sources[x]) * image.channels;
      for (let channel = 0; channel < channels; channel++) {
        values[to++] = image.data[from + picks[channel]] / white;
      }
    }
  }
  return { width, height, channels, values };
}

/** The mean of patches of one size. It reuses the memory of the first. */
export function meanPatch([first, ...others]: readonly Patch[]): Patch {
  const mean = first.values;
  for (const [before, { values }] of others.entries()) {
    const share = 1 / (before + 2);
    for (let index = 0; index < mean.length; index++) {
      mean[index] += (values[index] - mean[index]) * share;
    }
  }
  return first;
}

/** Brings a network's output into range, in place. */
export function clampPatch({ values }: Patch): void {
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (value < 0) {
      values[index] = 0;
    } else if (value > 1) {
      values[index] = 1;
    } else if (Number.isNaN(value)) {
      throw new LimpidError(
        'the model gave NaN. Its weights are damaged, or its training diverged.',
      );
    }
  }
}

export function toGreyPatch({ width, height, values: rgb }: Patch): Patch {
  const values = new Float32Array(width * height);
  for (let to = 0, from = 0; to < values.length; to++, from += 3) {
    values[to] = greyOf(rgb[from], rgb[from + 1], rgb[from + 2]);
  }
  return { width, height, channels: 1, values };
}

/** Rounds one row of values into an image, at the pixel and channel that `start` indexes. */
export function writeRow(image: Image, start: number, row: Float32Array, channels: number): void {
  const { data } = image;
  const white = 2 ** image.depth - 1;
  for (let from = 0, to = start; from < row.length; to += image.channels) {
    for (let channel = 0; channel < channels; channel++) {
      data[to + channel] = row[from++] * white + 0.5;
    }
  }
}
