import { setImmediate } from 'node:timers/promises';

export interface WorkOptions {
  readonly signal?: AbortSignal | undefined;
  readonly onProgress?: ((progress: { done: number; total: number }) => void) | undefined;
}

/** Reports progress, and gives Ctrl-C its turn. */
export async function advance(
  { signal, onProgress }: WorkOptions,
  done: number,
  total: number,
): Promise<void> {
  onProgress?.({ done, total });
  await setImmediate();
  signal?.throwIfAborted();
}
