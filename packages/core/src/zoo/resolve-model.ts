import { basename } from 'node:path';

import { didYouMean, LimpidError } from '@limpid/fileio/base';
import { readCheckpoint } from '@limpid/fileio/checkpoint';
import { download, type DownloadProgress, exists, joinUri, schemeOf } from '@limpid/fileio/storage';

import { localPath } from './cache.js';
import type { ZooEntry } from './entry.js';

export interface ResolveOptions {
  /** The folder for downloads. By default `LIMPID_CACHE`, or else the user's cache. */
  cache?: string;
  /** An address that serves the files in place of their publishers. By default `LIMPID_MIRROR`. */
  mirror?: string;
  /** Whether to fail where a download would start. By default `LIMPID_OFFLINE`. */
  offline?: boolean;
  signal?: AbortSignal;
  onProgress?: (progress: DownloadProgress) => void;
}

/**
 * Turns what a user gave as a model into something that can be read. A name from `zoo` becomes a
 * local file, downloaded if need be. A path or a URI comes back as it is.
 *
 * @example await resolveModel('realesrgan-x4plus', zoo, { onProgress });
 */
export async function resolveModel(
  model: string,
  zoo: readonly ZooEntry[],
  options: ResolveOptions = {},
): Promise<string> {
  const entry = zoo.find(({ name }) => name === model);
  if (entry === undefined) {
    await checkSource(model, zoo, options);
    return model;
  }

  const path = localPath(entry, options.cache);
  if (!(await exists(path))) {
    await fetchWeights(entry, path, options);
  }
  return path;
}

async function checkSource(
  model: string,
  zoo: readonly ZooEntry[],
  options: ResolveOptions,
): Promise<void> {
  const scheme = schemeOf(model);
  if (scheme !== undefined && scheme !== 'file') {
    if (isOffline(options)) {
      throw new LimpidError(`cannot fetch a model over ${scheme} offline. Pass a local file.`);
    }
  } else if (!(await exists(model))) {
    const names = zoo.map(({ name }) => name);
    throw new LimpidError(
      `"${model}" is neither a file nor a model's name.` +
        (didYouMean(model, names) || ' "limpid models" lists the names.'),
    );
  }
}

async function fetchWeights(
  { name, weights }: ZooEntry,
  path: string,
  options: ResolveOptions,
): Promise<void> {
  if ('bundled' in weights) {
    throw new LimpidError(`the bundled model ${name} is missing: ${path}. Reinstall its package.`);
  }

  const origin = 'url' in weights ? weights.url : `${weights.item} from ${weights.page}`;
  const byHand = `Download ${origin} and save it as ${path}.`;
  const mirror = mirrorOf(options);
  const url = mirror ? joinUri(mirror, basename(path)) : 'url' in weights && weights.url;
  if (!url) {
    throw new LimpidError(`${name} is kept on a file-sharing site that needs a browser. ${byHand}`);
  }
  if (isOffline(options)) {
    throw new LimpidError(`${name} is not in the cache, and Limpid is set offline. ${byHand}`);
  }

  const { signal, onProgress } = options;
  const sha256 = 'sha256' in weights ? weights.sha256 : undefined;
  const verify = sha256 === undefined ? requireCheckpoint : undefined;
  await download(url, path, { sha256, verify, signal, onProgress }).catch((cause: unknown) => {
    const advice = `Try again, set LIMPID_MIRROR, or do it by hand. ${byHand}`;
    throw cause instanceof LimpidError
      ? new LimpidError(`${name}: ${cause.message}\n${advice}`, { cause })
      : cause;
  });
}

/** With no hash to check, this keeps a proxy's login page or half of a file out of the cache. */
async function requireCheckpoint(path: string): Promise<void> {
  await readCheckpoint(path).catch((cause: unknown) => {
    throw cause instanceof LimpidError
      ? new LimpidError(cause.message.replace(path, 'the downloaded file'), { cause })
      : cause;
  });
}

function mirrorOf({ mirror = process.env.LIMPID_MIRROR }: ResolveOptions): string | undefined {
  if (mirror && !/^https?:\/\//i.test(mirror)) {
    throw new LimpidError(
      `the mirror must be an http or https address, not "${mirror}". For a folder, set LIMPID_CACHE.`,
    );
  }
  return mirror;
}

function isOffline({ offline }: ResolveOptions): boolean {
  return offline ?? !/^(0|false|no|off|)$/i.test(process.env.LIMPID_OFFLINE ?? '');
}
