import { activeBackend, setActiveBackend, startedBackend } from './active.js';
import {
  type Backend,
  BACKEND_NAMES,
  type BackendDescription,
  type BackendName,
  type BackendOptions,
} from './backend.js';
import { BackendError } from './backend-error.js';

interface BackendModule {
  start(options: BackendOptions): Promise<Backend>;
}

const MAX_THREADS = 1024;

const MODULES: Record<BackendName, () => Promise<BackendModule>> = {
  native: () => import('./native/start.js'),
  tensorflow: () => import('./tensorflow.js'),
  wasm: () => import('./wasm.js'),
};

/**
 * Chooses the backend for everything in this thread. `auto` keeps the one that is running, or else
 * takes `native`, or `wasm` with a notice where the addon cannot load. A backend asked for by name
 * either starts or throws a {@link BackendError}.
 *
 * @example
 * await useBackend('native', { threads: 4 });
 */
export async function useBackend(
  name: BackendName | 'auto' = 'auto',
  options: BackendOptions = {},
): Promise<BackendDescription> {
  checkChoice(name, options);

  const chosen = name === 'auto' ? startedBackend()?.describe().name : name;
  setActiveBackend(await (chosen === undefined ? startBest(options) : start(chosen, options)));
  return describeBackend();
}

export function describeBackend(): BackendDescription {
  return activeBackend().describe();
}

/** Hands the memory that the backend holds for reuse back to the system. */
export function releaseIdleMemory(): void {
  startedBackend()?.releaseIdleMemory?.();
}

async function start(name: BackendName, options: BackendOptions): Promise<Backend> {
  return (await MODULES[name]()).start(options);
}

async function startBest(options: BackendOptions): Promise<Backend> {
  try {
    return await start('native', options);
  } catch (error) {
    if (!(error instanceof BackendError)) {
      throw error;
    }
    console.warn(`Using the much slower wasm backend, on one thread, because ${error.message}`);
    return start('wasm', {});
  }
}

function checkChoice(name: string, { threads }: BackendOptions): void {
  const names: readonly string[] = ['auto', ...BACKEND_NAMES];
  if (!names.includes(name)) {
    throw new BackendError(`there is no backend "${name}". Choose from ${names.join(', ')}.`);
  }
  if (
    threads !== undefined &&
    !(Number.isInteger(threads) && threads >= 1 && threads <= MAX_THREADS)
  ) {
    throw new BackendError(
      `threads must be a whole number from 1 to ${MAX_THREADS}, not ${threads}`,
    );
  }
}
