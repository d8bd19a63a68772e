// Task packages do not know one another's networks. Only the program that composes them can say
// that a model is sound, but meant for another command.
import { existsSync } from 'node:fs';

import { LimpidError } from '@limpid/fileio/base';
import { readCheckpoint } from '@limpid/fileio/checkpoint';

import type { TaskPackage } from '../command-kit/index.js';
import { statedConfig } from '../weights/metadata.js';
import { normalise } from '../weights/normalise.js';
import { recognise } from '../weights/recognise.js';

interface Identity {
  readonly task: string;
  readonly architecture: string;
}

/** Handles the failure to load `model` in the package `own`. It throws a plainer error, or the same. */
export function explainOtherTask(
  model: string | undefined,
  own: string,
  tasks: readonly TaskPackage[],
): (cause: unknown) => Promise<never> {
  return async (cause) => {
    const others = tasks.filter(({ name }) => name !== own);
    const found = cause instanceof LimpidError && model && (await identify(model, others));
    if (!found) {
      throw cause;
    }
    throw new LimpidError(
      `${model} is a model for another task: ${found.architecture}, for ${found.task}. ` +
        'This command cannot run it. "limpid models" lists the models of each task.',
      { cause },
    );
  };
}

async function identify(model: string, tasks: TaskPackage[]): Promise<Identity | undefined> {
  const entry = tasks.flatMap(({ zoo }) => zoo).find(({ name }) => name === model);
  if (entry || !existsSync(model)) {
    return entry;
  }

  try {
    return await identifyWeights(model, tasks);
  } catch (error) {
    if (error instanceof LimpidError) {
      return undefined;
    }
    throw error;
  }
}

/** Which of the packages' networks a weights file holds. It builds no network. */
export async function identifyWeights(
  path: string,
  tasks: readonly TaskPackage[],
): Promise<Identity> {
  const { tensors, metadata } = await readCheckpoint(path);
  const architectures = await Promise.all(tasks.map((task) => task.loadArchitectures()));
  const options = { source: path, stated: statedConfig(metadata, path) };
  const found = recognise(normalise(tensors, options).tensors, architectures.flat(), options);
  return { task: found.descriptor.task, architecture: found.architecture.name };
}
