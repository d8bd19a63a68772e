import { interruptSignal, loadWithProgress } from '@limpid/core/command-kit';
import { type Job, planImages, processImages, scaledSize } from '@limpid/core/inference';
import type { Image } from '@limpid/fileio/image';

import type { Landmarks } from '../faces/alignment.js';
import { FaceDetector, requireFaces } from '../faces/detector.js';
import { createFaceRestorer } from '../faces/index.js';
import { givenFaces } from '../faces/landmarks.js';
import { pairLandmarks } from './landmark-pairing.js';
import type { RestoreFacesFlags } from './restore-faces.js';

type FaceSource = (photo: Image, job: Job) => Promise<Landmarks[]>;

export async function restoreFacesInFiles(
  inputs: readonly string[],
  flags: RestoreFacesFlags,
): Promise<void> {
  const { model, dictionary, backgroundModel, scale, backend, threads } = flags;
  const signal = interruptSignal();

  // The model's files are large, so every other mistake is found first.
  const plan = await planImages(inputs, flags, '-restored');
  const facesIn = await chooseFaceSource(flags.landmarks, inputs, plan.jobs);

  const options = { model, dictionary, backgroundModel, backend, threads, signal };
  const restorer = await loadWithProgress('the models', (onProgress) =>
    createFaceRestorer({ ...options, onProgress }),
  );

  await processImages(plan, flags, {
    title: 'Restoring',
    sizeOf: (input) => scaledSize(input, scale),
    signal,
    async run(photo, onProgress, job) {
      const landmarks = await facesIn(photo, job);
      const image = await restorer.run(photo, { landmarks, scale, signal, onProgress });
      return { image, facts: { faces: landmarks.length } };
    },
  }).finally(() => restorer.dispose());
}

async function chooseFaceSource(
  landmarks: string | undefined,
  inputs: readonly string[],
  jobs: readonly Job[],
): Promise<FaceSource> {
  if (landmarks === undefined) {
    const detector = new FaceDetector();
    return async (photo) => requireFaces(await detector.find(photo));
  }
  const photos = jobs.map(({ input }) => input);
  const fileOf = await pairLandmarks(landmarks, inputs, photos);
  return async (photo, { input }) => givenFaces(fileOf(input), photo);
}
