import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';

import { errorCode, LimpidError, reasonOf } from '@limpid/fileio/base';
import type { Image } from '@limpid/fileio/image';

import { flawOf, type Landmarks } from './alignment.js';
import type { DetectorRequest } from './detector-worker.js';
import type { Point } from './similarity.js';

/** The detector works at 512 pixels a side and the landmark network at 112 a face, so more is waste. */
const LONGEST_SIDE = 2048;

/** Finds faces and their landmarks with the optional package `@vladmandic/face-api`. */
export class FaceDetector {
  private readonly entry: string;
  private readonly closing = new AbortController();
  private worker: Worker | undefined;
  private queue: Promise<unknown> = Promise.resolve();

  /** Throws if the package cannot be found from `base`. Nothing is loaded until the first photo. */
  constructor(base: string | URL = import.meta.url) {
    this.entry = locateFaceApi(base);
  }

  /** The faces from left to right. Calls may overlap. */
  async find(photo: Image): Promise<Landmarks[]> {
    const factor = Math.ceil(Math.max(photo.width, photo.height) / LONGEST_SIDE);
    const toPhoto = ([x, y]: Point): Point => [(x + 0.5) * factor - 0.5, (y + 0.5) * factor - 0.5];

    const reply = this.queue.then(() => this.ask(shrink(photo, factor)));
    this.queue = reply.catch(() => undefined);
    return (await reply)
      .map((landmarks) => landmarks.map(toPhoto))
      .filter((landmarks) => flawOf(landmarks, photo) === undefined)
      .sort(([a], [b]) => a[0] - b[0]);
  }

  /** Ends the thread. Calls in progress reject. */
  dispose(): void {
    this.closing.abort(new LimpidError('the face detector has been disposed of'));
    void this.worker?.terminate();
  }

  private async ask(request: DetectorRequest): Promise<Landmarks[]> {
    const { signal } = this.closing;
    signal.throwIfAborted();
    const worker = (this.worker ??= new Worker(new URL('./detector-worker.js', import.meta.url), {
      workerData: this.entry,
      // Flags of the parent such as --input-type are errors in a thread.
      execArgv: [],
    }));

    try {
      worker.ref();
      worker.postMessage(request);
      const [faces] = (await once(worker, 'message', { signal })) as [Landmarks[]];
      return faces;
    } catch (cause) {
      signal.throwIfAborted();
      this.worker = undefined;
      throw new LimpidError(`the face detector failed: ${reasonOf(cause)}`, { cause });
    } finally {
      // An idle detector must not keep the process alive.
      worker.unref();
    }
  }
}

export function requireFaces(found: Landmarks[]): Landmarks[] {
  if (found.length === 0) {
    throw new LimpidError(
      'no face was found. If one is small or sideways, crop or turn the photo, ' +
        'or give the landmarks (--landmarks).',
    );
  }
  return found;
}

function locateFaceApi(base: string | URL): string {
  try {
    const entry = createRequire(base).resolve('@vladmandic/face-api/dist/face-api.node-wasm.js');
    // face-api loads it without declaring it.
    createRequire(entry).resolve('@tensorflow/tfjs');
    return entry;
  } catch (cause) {
    if (errorCode(cause) !== 'MODULE_NOT_FOUND') {
      throw cause;
    }
    throw new LimpidError(
      'finding faces needs two optional packages. Run ' +
        '"npm install @vladmandic/face-api @tensorflow/tfjs@4.22.0", or give the landmarks (--landmarks).',
      { cause },
    );
  }
}

/** Averages blocks of `factor` pixels a side. What is transparent turns black, so it is not found. */
function shrink(photo: Image, factor: number): DetectorRequest {
  const { channels, data: samples, hasAlpha } = photo;
  const [width, height] = [Math.ceil(photo.width / factor), Math.ceil(photo.height / factor)];
  const white = 2 ** photo.depth - 1;
  const step = channels < 3 ? 0 : 1;
  const sums = new Float32Array(width * height * 3);

  for (let y = 0, from = 0; y < photo.height; y++) {
    for (let x = 0; x < photo.width; x++, from += channels) {
      const opacity = hasAlpha ? samples[from + channels - 1] / white : 1;
      const to = (Math.floor(y / factor) * width + Math.floor(x / factor)) * 3;
      for (let channel = 0; channel < 3; channel++) {
        sums[to + channel] += samples[from + channel * step] * opacity;
      }
    }
  }

  const gain = 255 / white / factor ** 2;
  return { width, height, data: sums.map((sum) => sum * gain) };
}
