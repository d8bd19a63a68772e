/** Runs a generator on a frame of any size, in bounded memory. */
import { setImmediate as nextTurn } from 'node:timers/promises';

import type { PixelArray } from '@limpid/core/contracts';
import type { Progress } from '@limpid/core/inference';
import { toFloat } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';
import { tensor, type Tensor4D, tidy } from '@limpid/ops';

import type { RenderedFrame } from '../data/index.js';
import { HeldStatistics } from '../networks/frame-norm.js';
import type { Generator } from '../networks/generator.js';
import { addTile, planTiles } from './tiles.js';
import { gather, mosaic } from './windows.js';

const RGB = 3;

export interface FrameOptions {
  /** The side of a tile, or 0 for none. By default a frame is tiled if it has more pixels than one. */
  readonly tile?: number | undefined;
  readonly onProgress?: ((progress: Progress) => void) | undefined;
  /** Runs before each pass of the network, and throws to stop the work. */
  readonly beforePass?: () => void;
}

export function checkFrame({ design }: Generator, frame: RenderedFrame, name: string): void {
  const { numGbufferChannels, numClasses } = design;
  const [channels, classes] = [frame.gbuffers.shape[2], frame.masks.shape[2]];
  if (channels !== numGbufferChannels) {
    throw new LimpidError(
      `${name} has ${channels} channels of G-buffers, but the generator's num_gbuffer_channels is ${numGbufferChannels}.`,
    );
  }
  if (classes !== numClasses) {
    throw new LimpidError(
      `${name} has masks of ${classes} classes, but the generator's num_classes is ${numClasses}.`,
    );
  }
}

/** Gives RGB floats, which are not clamped. */
export async function enhanceFrame(
  generator: Generator,
  frame: RenderedFrame,
  options: FrameOptions = {},
): Promise<PixelArray> {
  const [height, width] = frame.picture.shape;
  const [rows, columns] = planTiles(generator.design, height, width, options.tile);
  const tiles = rows.flatMap((row) => columns.map((column) => [row, column] as const));
  const result = { shape: [height, width, RGB], data: new Float32Array(height * width * RGB) };

  const held = tiles.length > 1 ? new HeldStatistics() : undefined;
  const infer = async (down: Int32Array, across: Int32Array): Promise<Float32Array> => {
    // Kernels block the thread, so this is when timers, requests and Ctrl-C get their turn.
    await nextTurn();
    options.beforePass?.();
    const output = tidy(() => {
      const [picture, gbuffers, masks] = [frame.picture, frame.gbuffers, frame.masks].map((all) => {
        const { shape, data } = toFloat(gather(all, down, across));
        return tensor(data, [1, shape[0], shape[1], shape[2]]);
      });
      const run = (): Tensor4D => generator.call(picture, gbuffers, masks);
      return held ? held.during(run) : run();
    });
    return output.data<'float32'>().finally(() => output.dispose());
  };

  try {
    options.onProgress?.({ done: 0, total: tiles.length });
    if (held && generator.hasNorms) {
      const [{ sources: down }, { sources: across }] = tiles[0];
      await infer(mosaic(height, down.length), mosaic(width, across.length));
    }
    for (const [index, [row, column]] of tiles.entries()) {
      addTile(await infer(row.sources, column.sources), row, column, result);
      options.onProgress?.({ done: index + 1, total: tiles.length });
    }
  } finally {
    held?.dispose();
  }
  return result;
}
