/** What every optimisation offers, and the loop that drives one. */
import { setImmediate as nextTurn } from 'node:timers/promises';

import type { Progress } from '@limpid/core/inference';
import { LimpidError } from '@limpid/fileio/base';
import type { Image } from '@limpid/fileio/image';
import { type Tensor, type Tensor4D, tidy } from '@limpid/ops';

import { checkPositive, checkWhole } from '../checks.js';

const DEFAULT_PREVIEW_SECONDS = 5;

/** A search for the sharp picture behind one blurry tensor. */
export interface Search {
  /** Takes the step of that number. Under a time limit, some numbers are left out. */
  step(index: number): Promise<void>;
  /** The result so far, as a new tensor. Nothing, where the blurry picture is still the best. */
  picture(isComplete: boolean): Promise<Tensor4D | undefined>;
  dispose(): void;
}

export interface SearchOptions {
  /** The length of the search, for each tile. By default, the recipe's own. */
  steps?: number;
  /** In seconds. The search leaves out steps evenly, so that it still goes through every stage. */
  timeLimit?: number;
  /** Picks the random start. By default 0. */
  seed?: number;
  /** Ends the search early. Unlike `signal`, it makes `run` resolve, with the best result so far. */
  stop?: AbortSignal;
  /** Gets the result so far, every `previewInterval`. The search waits for it. */
  onPreview?: (image: Image) => void | Promise<void>;
  /** In seconds. By default 5. */
  previewInterval?: number;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export function checkSearchOptions(options: SearchOptions): void {
  const { steps = 1, seed = 0, timeLimit = 1, previewInterval = 1 } = options;
  checkWhole('steps', steps, 1);
  checkWhole('the seed', seed, 0);
  checkPositive('the time limit', timeLimit);
  checkPositive('the preview interval', previewInterval);
}

/** Runs the searches of one image in turn, under one time limit and one progress count. */
export class SearchRunner {
  private readonly options: SearchOptions;
  private readonly total: number;
  private readonly checkAlive: () => void;
  private readonly startedAt = performance.now();
  private previewedAt = this.startedAt;
  /** The steps of the searches before the present one. */
  private passed = 0;

  constructor(total: number, options: SearchOptions, checkAlive: () => void) {
    this.total = total;
    this.options = options;
    this.checkAlive = checkAlive;
    options.onProgress?.({ done: 0, total });
  }

  /**
   * The values of a search's result, or nothing where it had no time to find one.
   *
   * @param toPreview Makes the whole image from such values.
   */
  async run(
    steps: number,
    start: () => Search,
    toPreview: (values: Float32Array | undefined) => Image,
  ): Promise<Float32Array | undefined> {
    let search: Search | undefined;
    let taken = 0;
    try {
      for (let index = await this.next(0); index < steps; index = await this.next(index + 1)) {
        search ??= start();
        await search.step(index);
        taken++;
        this.report(index + 1);
        await this.previewIfDue(search, toPreview);
      }
      if (!this.options.stop?.aborted && taken < steps) {
        this.report(steps);
      }
      return await valuesOf(await search?.picture(taken === steps));
    } finally {
      search?.dispose();
      this.passed += steps;
    }
  }

  /** The number of the next step: `planned`, or a later one where the clock is ahead. */
  private async next(planned: number): Promise<number> {
    const { signal, stop, timeLimit = Infinity } = this.options;
    // Kernels block the thread, so this is when timers, requests and Ctrl-C get their turn.
    await nextTurn();
    signal?.throwIfAborted();
    this.checkAlive();

    const share = (performance.now() - this.startedAt) / (timeLimit * 1000);
    return stop?.aborted
      ? Infinity
      : Math.max(planned, Math.floor(share * this.total) - this.passed);
  }

  private report(done: number): void {
    this.options.onProgress?.({ done: this.passed + done, total: this.total });
  }

  private async previewIfDue(
    search: Search,
    toPreview: (values: Float32Array | undefined) => Image,
  ): Promise<void> {
    const { onPreview, previewInterval = DEFAULT_PREVIEW_SECONDS } = this.options;
    if (onPreview && performance.now() - this.previewedAt >= previewInterval * 1000) {
      await onPreview(toPreview(await valuesOf(await search.picture(false))));
      this.previewedAt = performance.now();
    }
  }
}

/** Reads one number, and frees its tensor. */
export async function readLoss(compute: () => Tensor): Promise<number> {
  const [loss] = await finiteValuesOf(tidy(compute));
  return loss;
}

async function valuesOf(picture: Tensor | undefined): Promise<Float32Array | undefined> {
  return picture && finiteValuesOf(picture);
}

async function finiteValuesOf(result: Tensor): Promise<Float32Array> {
  const values = await result.data<'float32'>().finally(() => result.dispose());
  if (!values.every(Number.isFinite)) {
    throw new LimpidError(
      'the optimisation gave numbers that are not finite. Lower its learning rates, or check the weights.',
    );
  }
  return values;
}
