// The entry point of a loader's threads.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';

import { loadComponents, Registry } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';

import { components } from '../components.js';
import { BatchSource } from './batch-source.js';
import type { BatchRequest, Reply, Request, WorkerSetup } from './messages.js';

async function openSource(setup: WorkerSetup): Promise<BatchSource> {
  const registry = new Registry([...components, ...(await loadComponents(setup.modules))]);
  const source = await BatchSource.open(setup, registry);

  if (source.dataset.length !== setup.size) {
    throw new LimpidError(
      `the dataset went from ${setup.size} to ${source.dataset.length} samples. Leave its files alone while it is in use.`,
    );
  }
  return source;
}

function describeFailure(cause: unknown): Reply {
  const { message, stack } = cause instanceof Error ? cause : new Error(String(cause));
  return { message, stack, isUsers: cause instanceof LimpidError };
}

function serve(port: MessagePort, setup: WorkerSetup): void {
  let source: Promise<BatchSource> | undefined;
  let queue = Promise.resolve();
  let closing = false;

  async function answer({ index, scale }: BatchRequest): Promise<void> {
    try {
      source ??= openSource(setup);
      const samples = await (await source).atScale(scale).load(index);
      port.postMessage({ samples } satisfies Reply);
    } catch (error) {
      port.postMessage(describeFailure(error));
    }
  }

  port.on('message', (request: Request) => {
    if (request === 'close') {
      closing = true;
      queue = queue.then(() => process.exit());
    } else {
      queue = queue.then(() => (closing ? undefined : answer(request)));
    }
  });
}

if (parentPort) {
  serve(parentPort, workerData as WorkerSetup);
}
