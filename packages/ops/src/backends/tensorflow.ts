/** TensorFlow's own C library, through an optional package: the way to CUDA. */
import { createRequire } from 'node:module';
import util from 'node:util';
import { isMainThread } from 'node:worker_threads';

import * as tf from '@tensorflow/tfjs-core';

import type { Backend, BackendOptions } from './backend.js';
import { BackendError } from './backend-error.js';
import { usableCores } from './usable-cores.js';

const GPU_PACKAGE = '@tensorflow/tfjs-node-gpu';
const CPU_PACKAGE = '@tensorflow/tfjs-node';

interface NodeBackend extends tf.KernelBackend {
  isGPUPackage: boolean;
  isUsingGpuDevice: boolean;
}

const require = createRequire(import.meta.url);

/** TensorFlow makes its thread pool once, as it loads. */
let loadedThreads: number | undefined;

export async function start(options: BackendOptions): Promise<Backend> {
  const threads = (loadedThreads ??= load(options.threads ?? usableCores()));
  if (options.threads !== undefined && options.threads !== threads) {
    throw new BackendError(
      `the tensorflow backend has started with threads = ${threads}, which cannot change to ` +
        `${options.threads}. Give the number the first time that you choose it.`,
    );
  }
  await tf.setBackend('tensorflow');

  const device = nodeBackend().isUsingGpuDevice ? 'gpu' : 'cpu';
  return { kernels: new Map(), describe: () => ({ name: 'tensorflow', threads, device }) };
}

function load(threads: number): number {
  // A worker's environment is a copy that TensorFlow cannot read, and the binding has one context.
  if (!isMainThread) {
    throw new BackendError('the tensorflow backend runs only on the main thread, not in a worker');
  }
  const name = [GPU_PACKAGE, CPU_PACKAGE].find(isInstalled);
  if (name === undefined) {
    throw new BackendError(
      `the tensorflow backend is not installed. Run \`npm install ${versioned(GPU_PACKAGE)}\` ` +
        `for CUDA, or \`npm install ${versioned(CPU_PACKAGE)}\` for the CPU.`,
    );
  }

  process.env.TF_NUM_INTRAOP_THREADS = String(threads);
  process.env.TF_NUM_INTEROP_THREADS = '1';
  // This hides its banners but not its warnings, which name any CUDA library that is missing.
  process.env.TF_CPP_MIN_LOG_LEVEL ??= '1';
  restoreTypeChecks();

  try {
    require(name);
  } catch (error) {
    const [reason] = (error instanceof Error ? error.message : String(error)).split('\n');
    throw new BackendError(
      `${name} cannot load (${reason.trim()}). Its install script must run and download ` +
        `libtensorflow: try \`npm rebuild ${name} --build-addon-from-source\`.`,
      { cause: error },
    );
  }

  const { isGPUPackage, isUsingGpuDevice } = nodeBackend();
  if (isGPUPackage && !isUsingGpuDevice) {
    console.warn('TensorFlow found no GPU, so it runs on the CPU. It needs CUDA 11.2 and cuDNN 8.');
  }
  return threads;
}

function isInstalled(name: string): boolean {
  try {
    require.resolve(name);
    return true;
  } catch {
    return false;
  }
}

function versioned(name: string): string {
  return `${name}@${tf.version_core}`;
}

/** Node.js 23 removed two functions that the package calls. */
function restoreTypeChecks(): void {
  const legacy = util as unknown as Record<string, unknown>;
  legacy.isNullOrUndefined ??= (value: unknown) => value === null || value === undefined;
  legacy.isArray ??= Array.isArray;
}

function nodeBackend(): NodeBackend {
  return tf.findBackend('tensorflow') as NodeBackend;
}
