import { setImmediate as nextTurn } from 'node:timers/promises';

import { LimpidError } from '@limpid/fileio/base';
import type { Image, Size } from '@limpid/fileio/image';
import { tensor, tidy } from '@limpid/ops';

import type { Module } from '../nn/index.js';
import { cropImage } from '../pixels/index.js';
import type { Descriptor } from '../weights/index.js';
import { meanPatch, type Patch } from './patch.js';
import { SYMMETRIES } from './symmetries.js';
import {
  checkChannels,
  type Restoration,
  restoreInTiles,
  type TileOptions,
} from './tiled-restoration.js';

export type { Progress } from './tiled-restoration.js';

/** A copy of a finished part of a result, and where it goes. */
export interface FinishedTile {
  readonly left: number;
  readonly top: number;
  readonly image: Image;
}

export interface RunOptions extends TileOptions {
  /** Gets each tile as it is finished. Together they make up the result, with no overlap. */
  onTile?: (tile: FinishedTile) => void;
  /** Takes the mean result over the 8 flips and transposes, which takes 8 times as long. */
  selfEnsemble?: boolean;
  /** Stops the work between two runs of the network. */
  signal?: AbortSignal;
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
    try {
      checkChannels(descriptor);
    } catch (error) {
      network.dispose();
      throw error;
    }
    network.train(false);
    this.network = network;
    this.descriptor = descriptor;
  }

  /** Runs the network once. The result has the image's channels, depth and metadata, at `size`. */
  async run(image: Image, size: Size, options: RunOptions = {}): Promise<Image> {
    options.signal?.throwIfAborted();
    const restoration: Restoration = {
      inputs: [image],
      subjects: [0],
      size,
      descriptor: this.descriptor,
      infer: ([patch]) => this.infer(patch, options),
      onWritten: (result, region) => {
        // Where the result is much smaller than the input, a tile may have no pixel of its own.
        if (region.width > 0 && region.height > 0) {
          options.onTile?.({
            left: region.left,
            top: region.top,
            image: cropImage(result, region),
          });
        }
      },
    };

    const results: Image[] = [];
    for await (const result of restoreInTiles(restoration, options)) {
      results.push(result);
    }
    return results[0];
  }

  /** Frees the weights. Calls in progress reject. */
  dispose(): void {
    if (!this.isDisposed) {
      this.isDisposed = true;
      this.network.dispose();
    }
  }

  private async *infer(source: Patch, { selfEnsemble, signal }: RunOptions): AsyncGenerator<Patch> {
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
    yield meanPatch(results);
  }
}
