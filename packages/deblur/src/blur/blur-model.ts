import { setImmediate as nextTurn } from 'node:timers/promises';

import { bleedColours, type Progress, restoreInTiles } from '@limpid/core/inference';
import type { Region } from '@limpid/core/pixels';
import type { Descriptor } from '@limpid/core/weights';
import { LimpidError } from '@limpid/fileio/base';
import type { Image } from '@limpid/fileio/image';
import { addScaled, type Random, sizeOf, tensor, type Tensor4D, tidy } from '@limpid/ops';

import { disposedError } from '../loading.js';
import { CODE_CELL, type KernelSpace } from '../networks/kernel-space.js';
import { applyCode, extractCode, extractionSide } from './any-size.js';
import { Blur, cellsIn } from './blur.js';
import { readRegion } from './regions.js';

/** A larger picture goes in tiles of so many cells a side, with a cell of context round each. */
const TILE_CELLS = 6;
const LARGEST_WHOLE = (TILE_CELLS + 2) * CODE_CELL;
/** The released models were trained on pictures of two cells a side. */
const TRAINED_CELLS = 2;

export interface BlurRunOptions {
  /** Stops the work between two runs of the network. */
  signal?: AbortSignal;
  /** Called at the start and after each tile. */
  onProgress?: (progress: Progress) => void;
}

/** Runs a kernel space on images of any size, depth and channels, in bounded memory. */
export class BlurModel {
  private readonly space: KernelSpace;
  private readonly descriptor: Descriptor;
  private isDisposed = false;

  /** Takes over the network, and disposes of it with itself. */
  constructor(space: KernelSpace, descriptor: Descriptor) {
    this.space = space;
    this.descriptor = { ...descriptor, scale: 1, inputChannels: 3, outputChannels: 3 };
  }

  get canSample(): boolean {
    return this.space.useVae;
  }

  /** The likeliest blur between two pictures, or with `random` one drawn from those that fit. */
  async extract(
    sharp: Image,
    blurry: Image,
    { random, signal, onProgress }: BlurRunOptions & { random?: Random } = {},
  ): Promise<Blur> {
    const { width, height } = sharp;
    if (blurry.width !== width || blurry.height !== height) {
      throw new LimpidError(
        `the sharp picture is ${width} × ${height} and the blurry one ${blurry.width} × ` +
          `${blurry.height}. A pair must be aligned, and of one size.`,
      );
    }

    const { space } = this;
    const pair = [sharp, blurry].map((each) => (each.hasAlpha ? bleedColours(each, false) : each));
    const [down, across] = [height, width].map((side) => planAxis(extractionSide(space, side)));
    const [rows, columns] = [down.cells, across.cells];
    const values = new Float32Array(rows * columns * space.kernelDim);
    const tiles = down.spans.flatMap((row) => across.spans.map((column) => [row, column]));

    onProgress?.({ done: 0, total: tiles.length });
    for (const [index, [row, column]] of tiles.entries()) {
      const region = {
        top: row.start,
        left: column.start,
        height: row.length,
        width: column.length,
      };
      const code = await this.valuesOf(() => this.encode(pair, region, random), signal);
      for (let y = row.first; y < row.end; y++) {
        const from =
          (y - row.start / CODE_CELL) * cellsIn(column.length) - column.start / CODE_CELL;
        const [first, end] = [column.first, column.end].map((x) => (from + x) * space.kernelDim);
        values.set(code.subarray(first, end), (y * columns + column.first) * space.kernelDim);
      }
      onProgress?.({ done: index + 1, total: tiles.length });
    }

    if (!values.every(Number.isFinite)) {
      throw new LimpidError(
        'the model gave NaN. Its weights are damaged, or its training diverged.',
      );
    }
    return new Blur(
      { rows, columns, values, cover: [height / down.length, width / across.length] },
      this,
    );
  }

  sample(random: Random, spread: number): Blur {
    const { sizeMultiple, kernelDim } = this.space;
    // Where a cell holds a kernel of its own, unrelated cells would look like no camera's blur.
    const side = sizeMultiple === 1 ? 1 : TRAINED_CELLS;
    const values = new Float32Array(side * side * kernelDim).map(() => random.normal(0, spread));
    return new Blur({ rows: side, columns: side, values }, this);
  }

  async apply(
    image: Image,
    blur: Blur,
    { signal, onProgress }: BlurRunOptions = {},
  ): Promise<Image> {
    if (!(blur instanceof Blur) || !blur.belongsTo(this)) {
      throw new LimpidError(
        'a blur means something only to the blurrer that extracted or sampled it',
      );
    }
    const isWhole = Math.max(image.width, image.height) <= LARGEST_WHOLE;
    const descriptor = {
      ...this.descriptor,
      sizeMultiple: isWhole ? this.space.sizeMultiple : CODE_CELL,
      tiling: { size: isWhole ? 0 : TILE_CELLS * CODE_CELL, overlap: CODE_CELL },
    };

    const blurTile = (values: Float32Array, window: Region): Promise<Float32Array> =>
      this.valuesOf(() => {
        const sharp = tensor(values, [1, window.height, window.width, 3]);
        return applyCode(this.space, sharp, blur.codeFor(window, image));
      }, signal);

    const results = restoreInTiles(
      {
        inputs: [image],
        subjects: [0],
        size: image,
        descriptor,
        async *infer([patch], size, { origin: [top, left] }) {
          yield { ...patch, values: await blurTile(patch.values, { top, left, ...size }) };
        },
      },
      { onProgress },
    );
    const blurred: Image[] = [];
    for await (const result of results) {
      blurred.push(result);
    }
    return blurred[0];
  }

  dispose(): void {
    if (!this.isDisposed) {
      this.isDisposed = true;
      this.space.dispose();
    }
  }

  private encode(pair: readonly Image[], region: Region, random: Random | undefined): Tensor4D {
    const [sharp, blurry] = pair.map((image) => readRegion(image, region));
    const { mean, sigma } = extractCode(this.space, sharp, blurry);
    if (!random) {
      return mean;
    }
    const noise = new Float32Array(sizeOf(mean.shape)).map(() => random.normal());
    return addScaled(mean, sigma, tensor(noise, mean.shape));
  }

  private async valuesOf(compute: () => Tensor4D, signal?: AbortSignal): Promise<Float32Array> {
    // Kernels block the thread, so this is when timers, requests and Ctrl-C get their turn.
    await nextTurn();
    signal?.throwIfAborted();
    if (this.isDisposed) {
      throw disposedError();
    }
    const result = tidy(compute);
    return result.data<'float32'>().finally(() => result.dispose());
  }
}

/** The pixels that the network reads along one axis, and the cells of its result that are kept. */
interface Span {
  readonly start: number;
  readonly length: number;
  readonly first: number;
  readonly end: number;
}

function planAxis(length: number): { length: number; cells: number; spans: Span[] } {
  const cells = cellsIn(length);
  if (length <= LARGEST_WHOLE) {
    return { length, cells, spans: [{ start: 0, length, first: 0, end: cells }] };
  }

  const spans = Array.from({ length: Math.ceil(cells / TILE_CELLS) }, (_, index) => {
    const first = index * TILE_CELLS;
    const end = Math.min(cells, first + TILE_CELLS);
    const [from, to] = [Math.max(0, first - 1), Math.min(cells, end + 1)];
    return { start: from * CODE_CELL, length: (to - from) * CODE_CELL, first, end };
  });
  return { length: cells * CODE_CELL, cells, spans };
}
