// Runs face-api, on a thread with its own TensorFlow.js: a realm has one engine with one active
// backend, and face-api needs stock kernels whichever backend Limpid computes on.

import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { parentPort, workerData } from 'node:worker_threads';

import type * as FaceApi from '@vladmandic/face-api';

import type { Landmarks } from './alignment.js';

/** An upright RGB picture, from 0 to 255. */
export interface DetectorRequest {
  readonly width: number;
  readonly height: number;
  readonly data: Float32Array;
}

const LEAST_CONFIDENCE = 0.5;

const entry = workerData as string;
const faceApi = createRequire(import.meta.url)(entry) as typeof FaceApi;
const engine = faceApi.tf as unknown as { setBackend(name: string): Promise<boolean> };
if (!(await engine.setBackend('wasm'))) {
  throw new Error("TensorFlow.js's wasm backend did not start");
}

const models = join(dirname(entry), '..', 'model');
await faceApi.nets.ssdMobilenetv1.loadFromDisk(models);
await faceApi.nets.faceLandmark68Net.loadFromDisk(models);

// A failure is left unhandled, which ends the thread and hands the error to its parent.
parentPort?.on('message', (request: DetectorRequest) => {
  void findFaces(request).then((faces) => parentPort?.postMessage(faces));
});

async function findFaces({ width, height, data }: DetectorRequest): Promise<Landmarks[]> {
  const picture = faceApi.tf.tensor3d(data, [height, width, 3]);
  const options = new faceApi.SsdMobilenetv1Options({ minConfidence: LEAST_CONFIDENCE });
  const found = await faceApi.detectAllFaces(picture, options).withFaceLandmarks().run();
  picture.dispose();

  // face-api measures from the corner of the first pixel.
  return found.map(({ landmarks }) => landmarks.positions.map(({ x, y }) => [x - 0.5, y - 0.5]));
}
