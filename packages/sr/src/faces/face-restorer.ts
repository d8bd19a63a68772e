import type { Progress } from '@limpid/core/inference';
import { type Image, type ImageSource, readImage } from '@limpid/fileio/image';
import { releaseIdleMemory, useBackend } from '@limpid/ops';

import { createUpscaler, type Upscaler, type UpscalerOptions } from '../upscaler.js';
import type { Landmarks } from './alignment.js';
import { FaceDetector, requireFaces } from './detector.js';
import { FaceModel } from './face-model.js';
import { givenFaces, type LandmarksSource } from './landmarks.js';
import { restoreEachFace } from './restore-each-face.js';
import { DEFAULT_DICTIONARY, DEFAULT_FACE_MODEL } from './zoo.js';

export interface FaceRestorerOptions extends Pick<
  UpscalerOptions,
  'backend' | 'threads' | 'signal' | 'onProgress'
> {
  /** DFDNet's weights: a file, or a name from `limpid models`. By default `dfdnet`. */
  model?: string;
  /** Its dictionary of parts, likewise. By default `dfdnet-dictionary`. */
  dictionary?: string;
  /** An upscaler's model for the rest of the photo. By default a bundled one, unless scale is 1. */
  backgroundModel?: string;
}

export interface RestoreFacesOptions {
  /** A file of landmarks, one face's 68 points, or a list of faces. By default they are detected. */
  landmarks?: LandmarksSource;
  /** The output's size over the input's: any number above zero. By default 1. */
  scale?: number;
  /** Stops the work between two faces. */
  signal?: AbortSignal;
  /** Each face counts for one, and so does the background if a model runs on it. */
  onProgress?: (progress: Progress) => void;
}

export interface FaceRestorer {
  /** Restores every face, keeping alpha, depth and metadata. It rejects a photo that has none. */
  run(input: ImageSource, options?: RestoreFacesOptions): Promise<Image>;
  /** The landmarks of each face, from left to right. It needs the optional detector. */
  findFaces(input: ImageSource): Promise<Landmarks[]>;
  /** Frees the models. Calls in progress reject. */
  dispose(): void;
}

export async function loadFaceRestorer(options: FaceRestorerOptions): Promise<FaceRestorer> {
  const { model = DEFAULT_FACE_MODEL, dictionary = DEFAULT_DICTIONARY, backgroundModel } = options;
  const { backend, threads, signal, onProgress } = options;
  await useBackend(backend, { threads });

  const faceModel = await FaceModel.load(model, dictionary, { signal, onProgress });
  const restorer = new Restorer(faceModel, options);
  if (backgroundModel !== undefined) {
    await restorer.loadUpscaler({ signal, onProgress }).catch((error: unknown) => {
      restorer.dispose();
      throw error;
    });
  }
  return restorer;
}

class Restorer implements FaceRestorer {
  private readonly model: FaceModel;
  private readonly options: FaceRestorerOptions;
  private detector: FaceDetector | undefined;
  private upscaler: Promise<Upscaler> | undefined;

  constructor(model: FaceModel, options: FaceRestorerOptions) {
    this.model = model;
    this.options = options;
  }

  async run(input: ImageSource, options: RestoreFacesOptions = {}): Promise<Image> {
    const { landmarks, scale = 1, signal, onProgress } = options;
    signal?.throwIfAborted();
    const photo = await readImage(input);
    const faces =
      landmarks === undefined
        ? requireFaces(await this.findFaces(photo))
        : await givenFaces(landmarks, photo);

    const backgrounds = scale !== 1 || this.options.backgroundModel !== undefined ? 1 : 0;
    const report = (done: number): void =>
      onProgress?.({ done, total: backgrounds + faces.length });
    report(0);

    let background = photo;
    if (backgrounds > 0) {
      const upscaler = await this.loadUpscaler();
      background = await upscaler.run(photo, {
        scale,
        signal,
        onProgress: ({ done, total }) => report(done / total),
      });
    }

    return restoreEachFace(photo, {
      faces,
      background,
      restore: (face, boxes) => this.model.restore(face, boxes),
      signal,
      onProgress: ({ done }) => report(backgrounds + done),
    });
  }

  async findFaces(input: ImageSource): Promise<Landmarks[]> {
    const photo = await readImage(input);
    this.model.requireLoaded();
    this.detector ??= new FaceDetector();
    return this.detector.find(photo);
  }

  async loadUpscaler(download: UpscalerOptions = {}): Promise<Upscaler> {
    const { backgroundModel: model, threads } = this.options;
    this.model.requireLoaded();
    this.upscaler ??= createUpscaler({ model, threads, ...download });
    return this.upscaler;
  }

  dispose(): void {
    this.model.dispose();
    this.detector?.dispose();
    // A failure to load it has already reached the call that asked for it.
    this.upscaler?.then((upscaler) => upscaler.dispose()).catch(() => undefined);
    releaseIdleMemory();
  }
}
