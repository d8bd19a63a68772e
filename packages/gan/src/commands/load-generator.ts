import {
  interruptSignal,
  loadWithProgress,
  type TaskFlags,
  type TaskPackage,
} from '@limpid/core/command-kit';
import { explainOtherTask } from '@limpid/core/inference';

import { LoadedGenerator } from '../generation/image-generator.js';

export function loadGenerator(
  { model, samplingData, backend, threads }: TaskFlags & { samplingData?: string },
  tasks: readonly TaskPackage[],
): Promise<LoadedGenerator> {
  const signal = interruptSignal();
  return loadWithProgress(model ?? 'the model', (onProgress) =>
    LoadedGenerator.load({ model, samplingData, backend, threads, signal, onProgress }),
  ).catch(explainOtherTask(model, 'gan', tasks));
}
