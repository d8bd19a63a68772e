import type { Backend } from '../backend.js';
import { BackendError } from '../backend-error.js';

export function start(): Promise<Backend> {
  return Promise.reject(new BackendError('the native addon is not built.'));
}
