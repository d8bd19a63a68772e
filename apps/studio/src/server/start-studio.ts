import { opendir, readFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { resolve } from 'node:path';

import { fileError } from '@limpid/fileio/base';
import { type LocalServer, startServer } from '@limpid/web/server';

import type { Compute } from '../worker/messages.js';
import type { Limits, Status } from './api.js';
import { FileStore } from './file-store.js';
import { Inspector } from './inspector.js';
import { JobQueue } from './job-queue.js';
import { JobRunner } from './job-runner.js';
import { DEFAULT_LIMITS } from './limits.js';
import { ModelCatalogue } from './model-catalogue.js';
import { createRoutes } from './routes.js';
import { RunFolder } from './run-folder.js';
import { loadSamples } from './samples.js';
import { ScratchSpace } from './scratch-space.js';
import { Uploads } from './uploads.js';

/** From the package's root, so that it is the built page whether this file is built or not. */
const PAGE = new URL('../../dist/page/', import.meta.url);
const MANIFEST = new URL('../../package.json', import.meta.url);

export interface StudioOptions extends Compute {
  readonly port: number;
  /** Where work dirs are. By default `work_dirs`, which need not exist yet. */
  readonly runs?: string;
  /** A folder of weights files to offer. */
  readonly models?: string;
  readonly limits?: Partial<Limits>;
}

export async function startStudio(options: StudioOptions): Promise<LocalServer> {
  const { port, backend, threads } = options;
  const limits = { ...DEFAULT_LIMITS, ...options.limits };
  const runs = new RunFolder((await checkFolder(options.runs)) ?? resolve('work_dirs'));
  const modelFolder = await checkFolder(options.models);
  const { version } = JSON.parse(await readFile(MANIFEST, 'utf8')) as { version: string };

  const scratch = await ScratchSpace.create(resolve(tmpdir()));
  const store = new FileStore(scratch.root, limits.storeBytes);
  const inspector = new Inspector(limits.imagePixels);
  const uploads = new Uploads(scratch, inspector, store);
  const models = new ModelCatalogue(modelFolder, store, inspector);
  const { resultPixels } = limits;
  const runner = new JobRunner({ scratch, store, compute: { backend, threads }, resultPixels });
  const jobs = new JobQueue({ runner, store, models, limits });
  const status = (): Status => ({
    version,
    limits,
    storedBytes: store.bytes,
    ...jobs.load,
    workerPid: runner.pid ?? null,
  });

  try {
    const samples = await loadSamples(store);
    const api = createRoutes({ status, samples, models, uploads, store, jobs, runs });
    const server = await startServer({ api, page: PAGE, port, maxBodyBytes: limits.uploadBytes });
    return {
      url: server.url,
      async close() {
        // Jobs end first, so that whoever follows one hears of it.
        await Promise.all([jobs.close(), inspector.close()]);
        await server.close();
        await scratch.close();
      },
    };
  } catch (error) {
    await scratch.close();
    throw error;
  }
}

/** Gives the absolute path of a folder that the user has named, if it can be read. */
async function checkFolder(path: string | undefined): Promise<string | undefined> {
  if (path === undefined) {
    return undefined;
  }
  const folder = await opendir(path).catch((cause: unknown) => {
    throw fileError('read', path, cause);
  });
  await folder.close();
  return resolve(path);
}
