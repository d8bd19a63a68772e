import { loadWithProgress, type TaskFlags, type TaskPackage } from '@limpid/core/command-kit';
import { explainOtherTask } from '@limpid/core/inference';

import { createFlowEstimator, type FlowEstimator } from '../estimator.js';

/** A model may need a download, so find every other mistake first. */
export function loadEstimator(
  { model, backend, threads }: TaskFlags,
  tasks: readonly TaskPackage[],
  signal: AbortSignal,
): Promise<FlowEstimator> {
  return loadWithProgress(model ?? 'the model', (onProgress) =>
    createFlowEstimator({ model, backend, threads, signal, onProgress }),
  ).catch(explainOtherTask(model, 'flow', tasks));
}
