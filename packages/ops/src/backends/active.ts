import type { Backend } from './backend.js';
import { BackendError } from './backend-error.js';

// TensorFlow.js has one engine a thread, so Limpid has one backend a thread too.
let active: Backend | undefined;

export function startedBackend(): Backend | undefined {
  return active;
}

export function activeBackend(): Backend {
  if (active === undefined) {
    throw new BackendError('no backend is running. Call `await useBackend()` first.');
  }
  return active;
}

export function setActiveBackend(backend: Backend): void {
  active = backend;
}
