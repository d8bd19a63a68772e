// Times reading every image of an LMDB into RGB pixels, on worker threads as a data loader does.
import { once } from 'node:events';
import { join } from 'node:path';
import { parentPort, Worker, workerData } from 'node:worker_threads';

import { readStoredImage } from '@limpid/fileio/storage';

import { bestTime, peakBytes, readJob, report, sample } from '../side.js';

async function readShare(paths: readonly string[]): Promise<void> {
  for (const path of paths) {
    await readStoredImage(path);
  }
  parentPort?.postMessage('done');
}

async function timeThreads(): Promise<void> {
  const { database, keys, threads, seconds } = readJob<{ database: string; keys: string[] }>();
  const paths = keys.map((key) => join(database, key));
  const workers = Array.from({ length: threads }, (_, first) => {
    const share = paths.filter((_path, index) => index % threads === first);
    return new Worker(new URL(import.meta.url), { workerData: share });
  });

  const readAll = (): Promise<unknown> => {
    workers.forEach((worker) => worker.postMessage('read'));
    return Promise.all(workers.map((worker) => once(worker, 'message')));
  };
  await readAll();
  const best = await bestTime(readAll, seconds);

  const { data } = await readStoredImage(paths[paths.length - 1]);
  report({ seconds: best, peakBytes: peakBytes(), result: sample(data), note: '' });
  await Promise.all(workers.map((worker) => worker.terminate()));
}

if (parentPort === null) {
  await timeThreads();
} else {
  parentPort.on('message', () => void readShare(workerData as string[]));
}
