import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';

import type { FinishedTile, Progress } from '@limpid/core/inference';
import { fileError } from '@limpid/fileio/base';
import type { Image, ImageFormat, Size } from '@limpid/fileio/image';

import type { Facts, Job } from '../server/api.js';
import { imageFile } from './image-file.js';
import type { Compute, JobOrder, JobReport, NewOutput } from './messages.js';
import type { LoadedModel, ModelSlot } from './model-slot.js';
import { checkPixels } from './pixel-limit.js';
import type { Errand } from './take-orders.js';

/** A download reports each packet. */
const PROGRESS_INTERVAL_MS = 50;

type Stage = NonNullable<Job['stage']>;

/** What every package's `create…` function takes. */
interface LoadingOptions extends Compute {
  model?: string;
  signal: AbortSignal;
  onProgress: (progress: Progress) => void;
}

/** A task's way to its inputs and its model, and back to the server. */
export class JobContext {
  readonly signal: AbortSignal;
  readonly report: (report: JobReport) => void;
  private readonly order: JobOrder;
  private readonly slot: ModelSlot;
  private last = { stage: 'loading', time: 0 };
  private written = 0;
  private readonly tileWrites: Promise<void>[] = [];
  private tileFailure?: Error;

  constructor(order: JobOrder, { signal, report }: Errand<JobReport>, slot: ModelSlot) {
    this.order = order;
    this.signal = signal;
    this.report = report;
    this.slot = slot;
  }

  /** The options that make a run cancellable, and report its progress. */
  get running(): Pick<LoadingOptions, 'signal' | 'onProgress'> {
    return { signal: this.signal, onProgress: (progress) => this.advance('working', progress) };
  }

  pathOf(id: string): string {
    return this.order.paths[id];
  }

  newPath(extension: string): string {
    return join(this.order.folder, `${this.written++}.${extension}`);
  }

  async load<T extends LoadedModel>(create: (options: LoadingOptions) => Promise<T>): Promise<T> {
    const { request, model, compute } = this.order;
    const loaded = await this.slot.take(JSON.stringify([request.task, model]), () =>
      create({
        ...compute,
        model: model?.source,
        signal: this.signal,
        onProgress: (progress) => this.advance('downloading', progress),
      }),
    );
    this.advance('working');
    return loaded;
  }

  advance(stage: Stage, { done, total }: Progress = { done: 0, total: 0 }): void {
    const time = performance.now();
    if (stage !== this.last.stage || time - this.last.time >= PROGRESS_INTERVAL_MS) {
      this.last = { stage, time };
      this.report({ type: 'progress', stage, progress: total > 0 ? Math.min(done / total, 1) : 0 });
    }
  }

  /** States the result's size before the work, and refuses one that is over the limit. */
  announce({ width, height }: Size, others: Facts = {}): void {
    checkPixels('the result', { width, height }, this.order.mostPixels);
    this.report({ type: 'facts', facts: { width, height, ...others } });
  }

  /** The tile is encoded on another thread while the network goes on. */
  readonly addTile = ({ left, top, image }: FinishedTile): void => {
    const path = this.newPath('png');
    const region = { left, top, width: image.width, height: image.height };
    const write = image
      .encode('png', { stripMetadata: true })
      .then((bytes) => writeFile(path, bytes))
      .then(
        () => this.report({ type: 'tile', region, path }),
        (cause: unknown) => void (this.tileFailure ??= fileError('write', 'a tile', cause)),
      );
    this.tileWrites.push(write);
  };

  async addImage(
    image: Image,
    output: Omit<NewOutput, 'file'>,
    format: ImageFormat = 'png',
  ): Promise<void> {
    await this.settle();
    if (this.tileFailure) {
      throw this.tileFailure;
    }

    const path = this.newPath(format);
    await image.save(path, { format });
    const file = await imageFile(path, image, format);
    this.report({ type: 'output', output: { ...output, file } });
  }

  /** Waits for the tiles that are still being written. */
  async settle(): Promise<void> {
    await Promise.all(this.tileWrites);
  }
}
