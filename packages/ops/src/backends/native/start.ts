import * as tf from '@tensorflow/tfjs-core';

import type { Backend, BackendOptions } from '../backend.js';
import { BackendError } from '../backend-error.js';
import { usableCores } from '../usable-cores.js';
import { type Addon, loadAddon } from './addon.js';
import { axisKernels, elementwiseKernels, layoutKernels } from './array-kernels.js';
import { convKernels } from './conv-kernels.js';
import { deformKernels } from './deform-kernels.js';
import { imageKernels } from './image-kernels.js';
import { NativeStorage } from './storage.js';

const NAME = 'native';

let threadsInUse: number | undefined;

/** Starts the addon. Started again, it keeps its tensors, and its threads unless told otherwise. */
export async function start(options: BackendOptions): Promise<Backend> {
  const addon = loadAddon();
  const instructionSet = chooseInstructionSet(addon);
  const threads = options.threads ?? threadsInUse ?? usableCores();
  addon.useInstructionSet(instructionSet);
  addon.useThreads(threads);
  threadsInUse = threads;

  if (!tf.findBackendFactory(NAME)) {
    tf.registerBackend(NAME, () => new NativeStorage(addon));
    tf.copyRegisteredKernels('cpu', NAME);
  }
  await tf.setBackend(NAME);
  const storage = tf.backend() as NativeStorage;

  const kernels = {
    ...elementwiseKernels(addon, storage),
    ...layoutKernels(addon, storage),
    ...axisKernels(addon, storage),
    ...imageKernels(addon, storage),
    ...convKernels(addon, storage, instructionSet),
    ...deformKernels(addon, storage),
  };
  return {
    kernels: new Map(Object.entries(kernels)),
    describe: () => ({ name: NAME, threads, device: instructionSet }),
    remember: (source, name, derive) => storage.remember(source, name, derive),
    releaseIdleMemory: () => storage.pool.releaseIdle(),
  };
}

function chooseInstructionSet(addon: Addon): string {
  const supported = addon.instructionSets();
  const chosen = process.env.LIMPID_INSTRUCTION_SET || supported[0];
  if (!supported.includes(chosen)) {
    throw new BackendError(
      `LIMPID_INSTRUCTION_SET is "${chosen}", but this CPU has only ${supported.join(', ')}.`,
    );
  }
  return chosen;
}
