import { setImmediate as nextTurn } from 'node:timers/promises';

import { LimpidError } from '@limpid/fileio/base';
import { allocateRaster, Image, type Size } from '@limpid/fileio/image';
import { tensor, tidy } from '@limpid/ops';

import type { Module } from '../nn/index.js';
import type { Descriptor } from '../weights/index.js';
import { bleedColours, confineAlpha } from './alpha.js';
import {
  clampPatch,
  meanPatch,
  type Patch,
  readPatch,
  type Tile,
  toGreyPatch,
  writeRow,
} from './patch.js';
import { type Filter, planFilter, resample, resamplingMargin } from './resampling.js';
import { SYMMETRIES } from './symmetries.js';
import { type Axis, planSpans, type Span } from './tiling.js';

export interface Progress {
  readonly done: number;
  readonly total: number;
}

export interface RunOptions {
  /** The side of a tile in input pixels, or 0 for no tiling. By default the model chooses. */
  tile?: number;
  /** Treats opposite edges as neighbours, so that a texture stays tileable. */
  wrap?: boolean;
  /** Takes the mean result over the 8 flips and transposes, which takes 8 times as long. */
  selfEnsemble?: boolean;
  /** Stops the work between two runs of the network. */
  signal?: AbortSignal;
  /** Called at the start and after each tile. */
  onProgress?: (progress: Progress) => void;
}

/**
 * Runs an image-to-image network on images of any size, depth and channels, in bounded memory.
 * A call keeps no state on the model, so calls can overlap.
 */
export class ImageModel {
  readonly descriptor: Descriptor;
  private readonly network: Module;
  private isDisposed = false;

  /** Takes over the network, and disposes of it with itself. */
  constructor(network: Module, descriptor: Descriptor) {
    const { inputChannels, outputChannels } = descriptor;
    if (inputChannels !== outputChannels || ![1, 3].includes(inputChannels)) {
      network.dispose();
      throw new LimpidError(
        `the model turns ${inputChannels} channels into ${outputChannels}. ` +
          'Images need one that turns 3 into 3, or 1 into 1.',
      );
    }
    network.train(false);
    this.network = network;
    this.descriptor = descriptor;
  }

  /** Runs the network once. The result has the image's channels, depth and metadata, at `size`. */
  async run(image: Image, size: Size, options: RunOptions = {}): Promise<Image> {
    const { tile = this.descriptor.tiling.size, wrap = false, signal, onProgress } = options;
    if (!Number.isInteger(tile) || tile < 0) {
      throw new LimpidError(`tile must be a whole number of pixels, or 0 for none, not ${tile}`);
    }
    signal?.throwIfAborted();

    const { metadata } = image;
    const output = new Image({ ...allocateRaster(size, image.channels, image.depth), metadata });
    const input = image.hasAlpha ? bleedColours(image, wrap) : image;
    const rows = this.plan({ length: image.height, outputLength: size.height, wrap }, tile);
    const columns = this.plan({ length: image.width, outputLength: size.width, wrap }, tile);
    const tiles = rows.flatMap((rows) => columns.map((columns) => ({ rows, columns })));

    onProgress?.({ done: 0, total: tiles.length });
    for (const [index, tile] of tiles.entries()) {
      await this.restoreTile(input, tile, output, options);
      onProgress?.({ done: index + 1, total: tiles.length });
    }
    return output;
  }

  /** Frees the weights. Calls in progress reject. */
  dispose(): void {
    if (!this.isDisposed) {
      this.isDisposed = true;
      this.network.dispose();
    }
  }

  private plan(axis: Axis, tile: number): FilteredSpan[] {
    const { scale, sizeMultiple, tiling } = this.descriptor;
    const margin = tiling.overlap + resamplingMargin(axis, scale);
    const spans = planSpans(axis, { size: tile || Infinity, margin, multiple: sizeMultiple });
    return spans.map((span) => ({ ...span, filter: planFilter(axis, span, scale) }));
  }

  private async restoreTile(
    input: Image,
    tile: FilteredTile,
    output: Image,
    options: RunOptions,
  ): Promise<void> {
    const colours = input.channels < 3 ? [0] : [0, 1, 2];
    if (colours.length === 3 && this.descriptor.inputChannels === 3) {
      writePatch(await this.infer(readPatch(input, tile, colours), options), tile, output, 0);
    } else {
      for (const channel of colours) {
        writePatch(await this.inferChannel(input, tile, channel, options), tile, output, channel);
      }
    }

    if (input.hasAlpha) {
      writePatch(await this.inferAlpha(input, tile, options), tile, output, colours.length);
    }
  }

  private async inferAlpha(input: Image, tile: Tile, options: RunOptions): Promise<Patch> {
    const channel = input.channels - 1;
    const source = readPatch(input, tile, [channel]);
    const [corner] = source.values;

    // Most tiles of most images are all opaque or all clear, and need no second run.
    if (source.values.every((value) => value === corner)) {
      const { scale } = this.descriptor;
      const [width, height] = [source.width * scale, source.height * scale];
      return { width, height, channels: 1, values: new Float32Array(width * height).fill(corner) };
    }
    const enlarged = await this.inferChannel(input, tile, channel, options);
    confineAlpha(enlarged, source);
    return enlarged;
  }

  /** Shows one channel to the network as a grey picture. */
  private async inferChannel(
    input: Image,
    tile: Tile,
    channel: number,
    options: RunOptions,
  ): Promise<Patch> {
    const picks = Array<number>(this.descriptor.inputChannels).fill(channel);
    const result = await this.infer(readPatch(input, tile, picks), options);
    return result.channels === 1 ? result : toGreyPatch(result);
  }

  private async infer(source: Patch, { selfEnsemble, signal }: RunOptions): Promise<Patch> {
    const { width, height, channels } = source;
    const views = selfEnsemble ? SYMMETRIES : SYMMETRIES.slice(0, 1);
    const results: Patch[] = [];

    for (const view of views) {
      // Kernels block the thread, so this is when timers, requests and Ctrl-C get their turn.
      await nextTurn();
      signal?.throwIfAborted();
      if (this.isDisposed) {
        throw new LimpidError('the model has been disposed of. Create a new one.');
      }

      const result = tidy(() => {
        const x = tensor(source.values, [1, height, width, channels]);
        return view.undo(this.network.call(view.apply(x)));
      });
      const values = await result.data<'float32'>().finally(() => result.dispose());
      results.push({ height: result.shape[1], width: result.shape[2], channels, values });
    }

    const patch = meanPatch(results);
    clampPatch(patch);
    return patch;
  }
}

interface FilteredSpan extends Span {
  readonly filter: Filter;
}

interface FilteredTile {
  readonly rows: FilteredSpan;
  readonly columns: FilteredSpan;
}

function writePatch(
  patch: Patch,
  { rows, columns }: FilteredTile,
  output: Image,
  channel: number,
): void {
  let y = rows.start;
  for (const row of resample(patch, rows.filter, columns.filter)) {
    const start = (y++ * output.width + columns.start) * output.channels + channel;
    writeRow(output, start, row, patch.channels);
  }
}
