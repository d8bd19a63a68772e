// What an image and a clip have in common on their way through a network: tiles, grey, alpha, depth
// and resampling. Several images may go in together, and several may come out.
import { LimpidError } from '@limpid/fileio/base';
import { allocateRaster, Image, type Size } from '@limpid/fileio/image';

import type { Region } from '../pixels/index.js';
import type { Descriptor } from '../weights/index.js';
import { bleedColours, confineAlpha } from './alpha.js';
import { clampPatch, type Patch, readPatch, toGreyPatch, writeRow } from './patch.js';
import { type Filter, planFilter, resample, resamplingMargin } from './resampling.js';
import { type Axis, planSpans, type Span } from './tiling.js';

export interface Progress {
  readonly done: number;
  readonly total: number;
}

export interface Restoration {
  /** All of one size, depth and number of channels. */
  readonly inputs: readonly Image[];
  /** For each result, the index of the input that it shows. A fraction lies between two inputs. */
  readonly subjects: readonly number[];
  /** The size of every result. */
  readonly size: Size;
  readonly descriptor: Descriptor;
  /** Whether the network draws whatever size it is asked for, rather than its one scale. */
  readonly drawsAnySize?: boolean;
  /** Runs the network on one tile of every input, and gives a patch of `size` for each subject. */
  readonly infer: (patches: readonly Patch[], size: Size, place: Place) => AsyncIterable<Patch>;
  /** Hears of each region of a result as soon as all its channels are written. */
  readonly onWritten?: (result: Image, region: Region) => void;
}

/** Where the network's result for a tile lies in what it would draw for the whole, in its pixels. */
export interface Place {
  readonly origin: readonly [top: number, left: number];
  readonly size: readonly [height: number, width: number];
}

export interface TileOptions {
  /** The side of a tile in input pixels, or 0 for no tiling. By default the model chooses. */
  tile?: number;
  /** Treats opposite edges as neighbours, so that a texture stays tileable. */
  wrap?: boolean;
  /** Called at the start and after each tile. */
  onProgress?: (progress: Progress) => void;
}

interface FilteredSpan extends Span {
  /** The network's result, in its own pixels, and the length of its result for the whole axis. */
  readonly drawn: { readonly start: number; readonly length: number; readonly whole: number };
  readonly filter: Filter;
}

interface FilteredTile {
  readonly rows: FilteredSpan;
  readonly columns: FilteredSpan;
}

/** Channels that go through the network together. One alone is shown to it as a grey picture. */
interface Layer {
  readonly first: number;
  readonly count: 1 | 3;
  readonly isAlpha: boolean;
}

export function checkTile(tile: number): void {
  if (!Number.isInteger(tile) || tile < 0) {
    throw new LimpidError(`tile must be a whole number of pixels, or 0 for none, not ${tile}`);
  }
}

export function checkChannels({ inputChannels, outputChannels }: Descriptor): void {
  if (inputChannels !== outputChannels || ![1, 3].includes(inputChannels)) {
    throw new LimpidError(
      `the model turns ${inputChannels} channels into ${outputChannels}. ` +
        'Images need one that turns 3 into 3, or 1 into 1.',
    );
  }
}

/**
 * Gives each result as soon as it is whole, with its subject's channels, depth and metadata. So
 * with one tile and no alpha, only one result is held at a time.
 */
export async function* restoreInTiles(
  given: Restoration,
  { tile = given.descriptor.tiling.size, wrap = false, onProgress }: TileOptions = {},
): AsyncGenerator<Image, void, void> {
  checkTile(tile);
  const { size, subjects } = given;
  const inputs = given.inputs.map((image) => (image.hasAlpha ? bleedColours(image, wrap) : image));
  const job = { ...given, inputs };

  const [{ width, height, channels, depth }] = inputs;
  const rows = planAxis({ length: height, outputLength: size.height, wrap }, tile, job);
  const columns = planAxis({ length: width, outputLength: size.width, wrap }, tile, job);
  const tiles = rows.flatMap((rows) => columns.map((columns) => ({ rows, columns })));
  const layers = layersOf(inputs[0], job.descriptor);
  const unfinished = new Map<number, Image>();

  onProgress?.({ done: 0, total: tiles.length });
  for (const [done, tile] of tiles.entries()) {
    for (const layer of layers) {
      let index = 0;
      for await (const patch of restoreLayer(job, tile, layer)) {
        const { metadata } = inputs[Math.floor(subjects[index])];
        const output =
          unfinished.get(index) ??
          new Image({ ...allocateRaster(size, channels, depth), metadata });
        writePatch(patch, tile, output, layer.first);
        if (layer === layers.at(-1)) {
          job.onWritten?.(output, regionOf(tile));
        }

        if (tile === tiles.at(-1) && layer === layers.at(-1)) {
          unfinished.delete(index++);
          yield output;
        } else {
          unfinished.set(index++, output);
        }
      }
    }
    onProgress?.({ done: done + 1, total: tiles.length });
  }
}

function planAxis(axis: Axis, tile: number, job: Restoration): FilteredSpan[] {
  const { sizeMultiple, tiling } = job.descriptor;
  const { length, outputLength } = axis;
  const scale = job.drawsAnySize ? Math.ceil(outputLength / length) : job.descriptor.scale;
  const margin = tiling.overlap + resamplingMargin(axis, scale);
  const spans = planSpans(axis, { size: tile || Infinity, margin, multiple: sizeMultiple });

  // At a fractional scale a tile or a padded image would end inside an output pixel, so only a
  // whole image is drawn at its final size.
  if (job.drawsAnySize && spans.length === 1 && spans[0].sources.length === length) {
    const filter = planFilter({ ...axis, length: outputLength }, spans[0], 1);
    return [
      { ...spans[0], drawn: { start: 0, length: outputLength, whole: outputLength }, filter },
    ];
  }
  const whole = Math.ceil(length / sizeMultiple) * sizeMultiple * scale;
  return spans.map((span) => ({
    ...span,
    drawn: { start: span.origin * scale, length: span.sources.length * scale, whole },
    filter: planFilter(axis, span, scale),
  }));
}

function layersOf({ channels, hasAlpha }: Image, { inputChannels }: Descriptor): Layer[] {
  const colours = hasAlpha ? channels - 1 : channels;
  const layers: Layer[] =
    colours === 3 && inputChannels === 3
      ? [{ first: 0, count: 3, isAlpha: false }]
      : Array.from({ length: colours }, (_, first) => ({ first, count: 1, isAlpha: false }));
  return hasAlpha ? [...layers, { first: colours, count: 1, isAlpha: true }] : layers;
}

async function* restoreLayer(
  job: Restoration,
  tile: FilteredTile,
  { first, count, isAlpha }: Layer,
): AsyncGenerator<Patch, void, void> {
  const [down, across] = [tile.rows.drawn, tile.columns.drawn];
  const size = { width: across.length, height: down.length };
  const place: Place = { origin: [down.start, across.start], size: [down.whole, across.whole] };
  const read = (picks: readonly number[]): Patch[] =>
    job.inputs.map((image) => readPatch(image, tile, picks));

  // Most tiles of most images are all opaque or all clear, and need no second run.
  const alphas = isAlpha ? read([first]) : [];
  const corner = alphas.at(0)?.values[0];
  if (corner !== undefined && alphas.every(({ values }) => values.every((at) => at === corner))) {
    const values = new Float32Array(size.width * size.height).fill(corner);
    yield* job.subjects.map(() => ({ ...size, channels: 1, values }));
    return;
  }

  const picks = count === 3 ? [0, 1, 2] : Array<number>(job.descriptor.inputChannels).fill(first);
  let index = 0;
  for await (const result of job.infer(read(picks), size, place)) {
    clampPatch(result);
    const patch = result.channels === count ? result : toGreyPatch(result);
    const subject = job.subjects[index++];
    if (isAlpha && Number.isInteger(subject)) {
      confineAlpha(patch, alphas[subject]);
    }
    yield patch;
  }
}

function regionOf({ rows, columns }: FilteredTile): Region {
  const [top, left] = [rows.start, columns.start];
  return { top, left, height: rows.end - top, width: columns.end - left };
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
