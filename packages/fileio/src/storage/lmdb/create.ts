import { randomBytes } from 'node:crypto';
import { mkdir, readdir, realpath, rename, rm } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';

import { errorCode, fileError, LimpidError, listSome, writeFileAtomic } from '../../base/index.js';
import type { Image } from '../../image/index.js';
import { fetchImage, listImages } from '../stored-images.js';
import { joinUri, schemeOf } from '../uri.js';
import { BASICSR_CATALOGUE, EDVR_CATALOGUE } from './catalogue.js';
import { DATA_FILE, type LmdbDataFormat, LONGEST_KEY } from './file-format.js';
import { writeFormat1 } from './format-1-writer.js';
import { writeFormat2 } from './format-2-writer.js';
import type { Layout, LmdbLayout, StoredValue } from './layouts.js';

const DATABASE_FILES = [DATA_FILE, 'lock.mdb', BASICSR_CATALOGUE, EDVR_CATALOGUE];
const MOST_IMAGES_AT_ONCE = 8;

export interface CreateLmdbOptions {
  /** `basicsr`, the default, stores PNG files. `edvr` stores bare BGR pixels. */
  layout?: LmdbLayout;
  /** 2, the default, is written with the `lmdb` package. Python opens only 1. */
  dataFormat?: LmdbDataFormat;
  /** Whether to replace a database that exists. */
  overwrite?: boolean;
  signal?: AbortSignal;
  onProgress?: (progress: { done: number; total: number }) => void;
}

type DatabaseOptions = Pick<CreateLmdbOptions, 'layout' | 'dataFormat' | 'overwrite'>;

/**
 * Packs the images under `source`, which may itself be an LMDB, into a new database, and returns
 * its keys. An image's key is its relative path without the extension. The database appears only
 * once it is complete.
 *
 * @example await createLmdb('DIV2K/train_HR_sub', 'DIV2K/train_HR_sub.lmdb', { dataFormat: 1 });
 */
export async function createLmdb(
  source: string,
  destination: string,
  options: CreateLmdbOptions = {},
): Promise<string[]> {
  const { signal, onProgress } = options;
  return build(destination, options, async function* (layout) {
    const names = await listImages(source, { recursive: true });
    const keys = keysFor(names, layout, source);
    const atOnce = Math.min(availableParallelism(), MOST_IMAGES_AT_ONCE);

    for (let done = 0; done < names.length;) {
      signal?.throwIfAborted();
      const uris = names.slice(done, done + atOnce).map((name) => joinUri(source, name));
      const storing = uris.map(async (uri) => layout.store(await fetchImage(uri), uri));

      for (const stored of await Promise.all(storing)) {
        yield [keys[done++], stored];
      }
      onProgress?.({ done, total: names.length });
    }
  });
}

/** Like {@link createLmdb}, for images that come one by one, each with a name that has no extension. */
export function writeLmdb(
  images: AsyncIterable<readonly [name: string, image: Image]>,
  destination: string,
  options: DatabaseOptions = {},
): Promise<string[]> {
  return build(destination, options, async function* (layout) {
    const nameOfKey = new Map<string, string>();
    for await (const [name, image] of images) {
      const key = claimKey(`${name}.png`, nameOfKey, layout, destination);
      yield [key, await layout.store(image, name)];
    }
  });
}

async function build(
  destination: string,
  { layout: name = 'basicsr', dataFormat = 2, overwrite = false }: DatabaseOptions,
  store: (layout: Layout) => AsyncIterable<[key: string, stored: StoredValue]>,
): Promise<string[]> {
  const layout = await layoutNamed(name);
  if (dataFormat !== 1 && dataFormat !== 2) {
    throw new LimpidError(`an LMDB's data format is 1 or 2, not ${String(dataFormat)}.`);
  }
  await checkDestination(destination, overwrite);

  const keys: string[] = [];
  const notes: string[] = [];
  async function* entries(): AsyncGenerator<[Buffer, Uint8Array]> {
    for await (const [key, { value, note }] of store(layout)) {
      yield [Buffer.from(key), value];
      keys.push(key);
      notes.push(note);
    }
    if (keys.length === 0) {
      throw new LimpidError(`there are no images to put in ${destination}.`);
    }
  }

  await replaceFolder(destination, async (folder) => {
    await (dataFormat === 1 ? writeFormat1 : writeFormat2)(join(folder, DATA_FILE), entries());
    const catalogue = layout.catalogue(keys, notes, basename(destination, '.lmdb'));
    await writeFileAtomic(join(folder, layout.catalogueFile), catalogue);
  });
  return keys;
}

async function layoutNamed(name: LmdbLayout): Promise<Layout> {
  const { LAYOUTS } = await import('./layouts.js');
  if (!Object.hasOwn(LAYOUTS, name)) {
    throw new LimpidError(`an LMDB's layout is basicsr or edvr, not "${name}".`);
  }
  return LAYOUTS[name];
}

async function checkDestination(destination: string, overwrite: boolean): Promise<void> {
  if (schemeOf(destination) !== undefined || !resolve(destination).endsWith('.lmdb')) {
    throw new LimpidError(`${destination}: an LMDB needs a plain path that ends in ".lmdb".`);
  }

  const present = await readdir(destination).catch((cause: unknown): string[] => {
    if (errorCode(cause) !== 'ENOENT') {
      throw fileError('write', destination, cause);
    }
    return [];
  });
  if (present.length > 0 && !overwrite) {
    throw new LimpidError(`${destination} exists. Pass --overwrite to replace it.`);
  }

  const others = present.filter((name) => !DATABASE_FILES.includes(name));
  if (others.length > 0) {
    throw new LimpidError(
      `${destination} holds files that replacing it would lose: ${listSome(others)}. Move them first.`,
    );
  }
}

function keysFor(names: readonly string[], layout: Layout, source: string): string[] {
  if (names.length === 0) {
    throw new LimpidError(`${source} has no images.`);
  }

  const nameOfKey = new Map<string, string>();
  return names.map((name) => claimKey(name, nameOfKey, layout, source));
}

/** Checks the key that a name gives, and notes it as taken. */
function claimKey(
  name: string,
  nameOfKey: Map<string, string>,
  layout: Layout,
  source: string,
): string {
  const key = layout.keyOf(name);
  const rival = nameOfKey.get(key);
  if (rival !== undefined) {
    throw new LimpidError(
      `${source}: ${rival} and ${name} would share the key "${key}". Rename one.`,
    );
  }
  if (Buffer.byteLength(key) > LONGEST_KEY || /^\s|[\r\n\\]/.test(key)) {
    throw new LimpidError(
      `${source}: ${JSON.stringify(name)} cannot be a key. Give it a path of at most ` +
        `${LONGEST_KEY} bytes, with no leading space, backslash or line break.`,
    );
  }
  nameOfKey.set(key, name);
  return key;
}

/** Lets `fill` work in a folder beside `path`, and then renames that into place. */
async function replaceFolder(path: string, fill: (folder: string) => Promise<void>): Promise<void> {
  const target = await realpath(path).catch(() => resolve(path));
  const fresh = join(dirname(target), `.limpid-${randomBytes(6).toString('hex')}.tmp`);
  const old = `${fresh}.old`;

  try {
    await mkdir(fresh, { recursive: true });
    await fill(fresh);
    await rename(target, old).catch((error: unknown) => {
      if (errorCode(error) !== 'ENOENT') {
        throw error;
      }
    });
    await rename(fresh, target);
    await rm(old, { recursive: true, force: true });
  } catch (error) {
    await rm(fresh, { recursive: true, force: true }).catch(() => undefined);
    throw /^E[A-Z]+$/.test(errorCode(error) ?? '') ? fileError('write', path, error) : error;
  }
}
