import type { Progress } from '@limpid/core/inference';
import type { AnyModule } from '@limpid/core/nn';
import { type LoadedNetwork, loadNetwork } from '@limpid/core/weights';
import { resolveModel } from '@limpid/core/zoo';
import { LimpidError } from '@limpid/fileio/base';
import type { BackendName } from '@limpid/ops';

import { architectures } from './networks/index.js';
import { KernelSpace } from './networks/kernel-space.js';
import { DEFAULT_KERNEL_SPACE, zoo } from './zoo.js';

export interface LoadingOptions {
  /** A name from `limpid models`, or a weights file. By default, a bundled model. */
  model?: string;
  /** Where to compute. A process has one backend, and the latest choice holds for all models. */
  backend?: BackendName | 'auto';
  /** By default, all the CPU threads that the process may use. */
  threads?: number;
  /** Stops the download of a named model. */
  signal?: AbortSignal;
  /** Follows the download of a named model, in bytes. */
  onProgress?: (progress: Progress) => void;
}

export async function loadModel(
  name: string,
  { signal, onProgress }: LoadingOptions,
): Promise<LoadedNetwork<AnyModule>> {
  const source = await resolveModel(name, zoo, { signal, onProgress });
  return loadNetwork<AnyModule>(source, architectures);
}

export async function loadKernelSpace(
  options: LoadingOptions,
): Promise<LoadedNetwork<KernelSpace>> {
  const { model = DEFAULT_KERNEL_SPACE } = options;
  const loaded = await loadModel(model, options);
  if (!(loaded.network instanceof KernelSpace)) {
    loaded.network.dispose();
    throw new LimpidError(
      `${model} holds a ${loaded.architecture.name}, which deblurs in one pass and is no kernel ` +
        `space. Use a kernel space, such as ${DEFAULT_KERNEL_SPACE}.`,
    );
  }
  return loaded as LoadedNetwork<KernelSpace>;
}

export function disposedError(): LimpidError {
  return new LimpidError('the model has been disposed of. Create a new one.');
}
