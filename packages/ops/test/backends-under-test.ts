import type { BackendName } from '../src/index.js';

/** The native kernels and the portable forms, unless TEST_BACKEND names one backend. */
export const BACKENDS = (process.env.TEST_BACKEND?.split(',') ?? [
  'native',
  'wasm',
]) as BackendName[];
