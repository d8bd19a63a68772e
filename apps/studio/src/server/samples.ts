import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';

import type { NewFile } from '../worker/messages.js';
import type { Sample, StoredFile } from './api.js';
import type { FileStore } from './file-store.js';

const FOLDER = new URL('../../samples/', import.meta.url);

/** As `scripts/make-samples.js` writes it. A sample names its files. */
interface Manifest {
  readonly files: Record<string, NewFile['traits']>;
  readonly samples: (Omit<Sample, 'files' | 'thumbnailUrl'> & {
    readonly files: Record<string, string>;
    readonly thumbnail: string;
  })[];
}

/** Lists the samples that ship in the package, and makes their files usable as a job's inputs. */
export async function loadSamples(store: FileStore): Promise<Sample[]> {
  const manifest = JSON.parse(await readFile(new URL('samples.json', FOLDER), 'utf8')) as Manifest;
  const stored: Record<string, StoredFile> = {};
  for (const [name, traits] of Object.entries(manifest.files)) {
    stored[name] = await store.addSample(fileURLToPath(new URL(name, FOLDER)), name, traits);
  }

  return manifest.samples.map(({ files, thumbnail, ...facts }) => ({
    ...facts,
    thumbnailUrl: stored[thumbnail].viewUrl!,
    files: Object.fromEntries(Object.entries(files).map(([field, name]) => [field, stored[name]])),
  }));
}
