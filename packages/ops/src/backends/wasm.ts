import '@tensorflow/tfjs-backend-wasm';

import * as tf from '@tensorflow/tfjs-core';

import type { Backend, BackendOptions } from './backend.js';
import { BackendError } from './backend-error.js';

/** Starts TensorFlow.js's WebAssembly backend, which has one thread under Node.js. */
export async function start({ threads = 1 }: BackendOptions): Promise<Backend> {
  if (threads !== 1) {
    throw new BackendError(`the wasm backend runs on one thread, but ${threads} were asked for`);
  }
  if (!(await tf.setBackend('wasm'))) {
    throw new BackendError('the wasm backend cannot start: WebAssembly is switched off');
  }
  return { kernels: new Map(), describe: () => ({ name: 'wasm', threads, device: 'webassembly' }) };
}
