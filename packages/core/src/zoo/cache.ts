import { homedir } from 'node:os';
import { join, posix, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

import type { ZooEntry } from './entry.js';

/** Where an entry's weights are, or will be once fetched. Files keep their publishers' names. */
export function localPath({ weights }: ZooEntry, cache = defaultCache()): string {
  if ('bundled' in weights) {
    return fileURLToPath(weights.bundled);
  }
  const file = 'url' in weights ? posix.basename(new URL(weights.url).pathname) : weights.file;
  return resolve(cache, 'models', file);
}

/** The folder of downloads, and of results that are slow to make again. */
export function defaultCache(): string {
  const { LIMPID_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (LIMPID_CACHE) {
    return LIMPID_CACHE;
  }
  if (XDG_CACHE_HOME) {
    return join(XDG_CACHE_HOME, 'limpid');
  }
  if (process.platform === 'win32' && LOCALAPPDATA) {
    return join(LOCALAPPDATA, 'limpid');
  }
  return join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache', 'limpid');
}
