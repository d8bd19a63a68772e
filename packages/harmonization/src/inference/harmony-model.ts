import { createHash } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';

import type { Progress } from '@limpid/core/inference';
import { cropImage, toPixelArray } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';
import type { Image } from '@limpid/fileio/image';
import { dispose, releaseIdleMemory, type Tensor, tidy } from '@limpid/ops';

import type { Subject } from '../masks/foreground.js';
import type { Encoding } from '../networks/encoder/conv-encoder.js';
import type { HINet } from '../networks/hinet.js';
import type { Box } from '../networks/lattice.js';
import { identityLut } from '../networks/lut.js';
import type { HINetSettings } from '../networks/options.js';
import { copyOf, divergedError, paint, readColours } from './canvas.js';
import { decodePixelwise, decodeTiles, overviewOf, type Picture, type Piece } from './decoding.js';
import { lookUp, Lut } from './lut.js';
import { type DecodingOptions, planWork, type WorkPlan } from './work-plan.js';

/** A finished part of a result, and where it goes. */
export interface Chunk {
  readonly left: number;
  readonly top: number;
  readonly image: Image;
}

export interface RunOptions extends DecodingOptions {
  /** Stops the work between two pieces. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** Gets each piece as it is finished. Pieces do not overlap, and hold every pixel that changes. */
  onChunk?: (chunk: Chunk) => void;
}

/** After a larger picture, pooled buffers are given back, since saving it needs the room. */
const LARGE_PIXELS = 10e6;

type Pieces = AsyncIterable<Piece<Float32Array>> | Iterable<Piece<Float32Array>>;

/** Runs a HINet on images. A call keeps no state on the model, so calls can overlap. */
export class HarmonyModel {
  readonly settings: HINetSettings;
  private readonly network: HINet;
  private isDisposed = false;

  /** Takes over the network, and disposes of it with itself. */
  constructor(network: HINet) {
    this.network = network.train(false);
    this.settings = network.settings;
  }

  /** In the mode `lut`, a `given` LUT is used in place of the subject's own. */
  async run(subject: Subject, options: RunOptions = {}, given?: Lut): Promise<Image> {
    const { image, foreground } = subject;
    const { signal, onProgress, onChunk } = options;
    const plan = planWork(image, options, this.settings);
    await this.pause(signal);

    let pieces: Pieces = [];
    if (!foreground.isEmpty) {
      pieces =
        plan.mode === 'lut'
          ? lookUpBands(subject, given ?? (await this.lutOf(subject, signal)), plan.chunk)
          : this.decode(subject, plan, signal);
    }

    const result = copyOf(image);
    const total = image.width * image.height;
    for await (const { box, colours, progress } of pieces) {
      paint(toPixelArray(result), foreground, box, colours);
      onChunk?.(chunkOf(result, box));
      if (progress < 1) {
        onProgress?.({ done: Math.floor(progress * total), total });
      }
      await this.pause(signal);
    }
    onProgress?.({ done: total, total });
    return result;
  }

  /** With no foreground there is nothing to change, and the LUT is the identity. */
  async lutOf(subject: Subject, signal?: AbortSignal): Promise<Lut> {
    const { lutDim } = this.settings;
    await this.pause(signal);
    const lut = tidy(() =>
      subject.foreground.isEmpty
        ? identityLut(lutDim)
        : this.network.decoder.predictAppearance(this.encode(subject)).lut,
    );

    const values = await read(lut);
    if (!values.every(Number.isFinite)) {
      throw divergedError();
    }
    return new Lut(lutDim, values);
  }

  /** Changes with the weights, so that a job is not resumed with others. */
  async fingerprint(): Promise<string> {
    const hash = createHash('sha256').update(JSON.stringify(this.settings));
    for (const value of this.network.stateDict().values()) {
      await this.pause(undefined);
      hash.update(await value.data());
    }
    return hash.digest('hex');
  }

  /** Frees the weights. Calls in progress reject. */
  dispose(): void {
    if (!this.isDisposed) {
      this.isDisposed = true;
      this.network.dispose();
      releaseIdleMemory();
    }
  }

  private encode(subject: Subject): Encoding {
    return this.network.encode(overviewOf(pictureOf(subject), this.settings));
  }

  private async *decode(
    subject: Subject,
    plan: WorkPlan,
    signal: AbortSignal | undefined,
  ): AsyncGenerator<Piece<Float32Array>, void, void> {
    const { decoder } = this.network;
    const prediction = tidy(() => decoder.predict(this.encode(subject)));
    try {
      await this.pause(signal);
      const wanted = (box: Box): Box | undefined => subject.foreground.extentIn(box);
      const job = { decoder, prediction, picture: pictureOf(subject), chunk: plan.chunk, wanted };
      const pieces = plan.mode === 'tiles' ? decodeTiles(job, plan.splits) : decodePixelwise(job);
      for (const piece of pieces) {
        yield { ...piece, colours: await read(piece.colours) };
      }
    } finally {
      dispose(prediction);
      if (subject.image.width * subject.image.height > LARGE_PIXELS) {
        releaseIdleMemory();
      }
    }
  }

  /** Kernels block the thread, so this is when timers, requests and Ctrl-C get their turn. */
  private async pause(signal: AbortSignal | undefined): Promise<void> {
    await nextTurn();
    signal?.throwIfAborted();
    if (this.isDisposed) {
      throw new LimpidError('the model has been disposed of. Create a new one.');
    }
  }
}

function* lookUpBands(
  { image, foreground }: Subject,
  lut: Lut,
  chunk: number,
): Generator<Piece<Float32Array>, void, void> {
  const rows = Math.max(Math.floor(chunk ** 2 / image.width), 1);
  for (let top = 0; top < image.height; top += rows) {
    const height = Math.min(rows, image.height - top);
    const box = foreground.extentIn({ top, left: 0, height, width: image.width });
    if (box) {
      const colours = lookUp(lut, readColours(toPixelArray(image), box));
      yield { box, colours, progress: (top + height) / image.height };
    }
  }
}

function pictureOf({ image, foreground }: Subject): Picture {
  return { image: toPixelArray(image), mask: foreground.mask };
}

function chunkOf(result: Image, box: Box): Chunk {
  return { left: box.left, top: box.top, image: cropImage(result, box) };
}

/** A tensor's values, which outlive it. */
function read(x: Tensor): Promise<Float32Array> {
  return x.data<'float32'>().finally(() => x.dispose());
}
