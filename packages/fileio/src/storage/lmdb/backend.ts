import { existsSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';

import { LimpidError } from '../../base/index.js';
import type { BackendArgs, StorageBackend } from '../backend.js';
import { textOption } from '../backend-options.js';
import { disk } from '../disk.js';
import { schemeOf } from '../uri.js';
import { LmdbDatabase } from './database.js';

export interface LmdbEntry {
  database: LmdbDatabase;
  /** The path within the database. It is empty for the database itself. */
  name: string;
}

export function createLmdbBackend(options: BackendArgs): LmdbBackend {
  return new LmdbBackend(textOption(options, 'db_path'));
}

/**
 * Shows a database as a folder of its values, so that `gt.lmdb/0001.png` reads like any file. What
 * lies in no database, such as `gt.lmdb/meta_info.txt`, is left to the disk. With `db_path`, as in
 * MMEngine, a path is a key of that one database.
 */
export class LmdbBackend implements StorageBackend {
  private readonly onlyDatabase: string | undefined;

  constructor(onlyDatabase: string | undefined) {
    this.onlyDatabase = onlyDatabase;
  }

  async read(uri: string): Promise<Uint8Array> {
    const entry = this.locate(uri);
    return entry === undefined ? disk.read(uri) : valueOf(entry).value;
  }

  async exists(uri: string): Promise<boolean> {
    const entry = this.locate(uri);
    if (entry === undefined) {
      return disk.exists(uri);
    }
    const isValue = entry.database.keyOf(entry.name) !== undefined;
    return isValue || entry.name === '' || (await namesUnder(entry)).length > 0;
  }

  /** A database has no folders, only keys with slashes in them, so every listing is recursive. */
  async list(uri: string, recursive: boolean): Promise<string[]> {
    const entry = this.locate(uri);
    return entry === undefined ? disk.list(uri, recursive) : namesUnder(entry);
  }

  async write(uri: string, pieces: readonly Uint8Array[]): Promise<void> {
    return disk.write(this.outsideDatabases('write', uri), pieces);
  }

  async remove(uri: string): Promise<void> {
    return disk.remove(this.outsideDatabases('remove', uri));
  }

  locate(uri: string): LmdbEntry | undefined {
    if (this.onlyDatabase !== undefined) {
      const name = uri === '.' ? '' : uri.replaceAll(sep, '/');
      return { database: LmdbDatabase.at(resolve(this.onlyDatabase)), name };
    }
    if (schemeOf(uri) !== undefined) {
      throw new LimpidError(`${uri}: an LMDB is read from a plain path. Copy it to a disk first.`);
    }

    const path = resolve(uri);
    if (existsSync(path)) {
      return LmdbDatabase.isAt(path) ? { database: LmdbDatabase.at(path), name: '' } : undefined;
    }
    for (let child = path; dirname(child) !== child; child = dirname(child)) {
      const folder = dirname(child);
      if (LmdbDatabase.isAt(folder)) {
        const name = relative(folder, path).replaceAll(sep, '/');
        return { database: LmdbDatabase.at(folder), name };
      }
    }
    return undefined;
  }

  private outsideDatabases(action: string, uri: string): string {
    if (this.locate(uri) !== undefined) {
      throw new LimpidError(
        `cannot ${action} ${uri}: an LMDB is read-only. Make a new one with "limpid dataset create-lmdb".`,
      );
    }
    return uri;
  }
}

export function valueOf({ database, name }: LmdbEntry): { key: string; value: Uint8Array } {
  const key = database.keyOf(name);
  const value = key === undefined ? undefined : database.reader.get(key);
  if (key === undefined || value === undefined) {
    throw new LimpidError(
      `${database.folder} has no key "${name}". "limpid dataset list" prints the keys that it has.`,
    );
  }
  return { key, value };
}

async function namesUnder({ database, name }: LmdbEntry): Promise<string[]> {
  const catalogue = await database.catalogue();
  const names =
    catalogue.layout === 'basicsr'
      ? catalogue.names
      : LmdbDatabase.at(database.folder).reader.keys();

  const prefix = name === '' ? '' : name.replace(/\/?$/, '/');
  return names.filter((each) => each.startsWith(prefix)).map((each) => each.slice(prefix.length));
}
