import { existsSync, type Stats, statSync } from 'node:fs';
import { join } from 'node:path';

import { fileError } from '../../base/index.js';
import { splitName } from '../image-names.js';
import { type Catalogue, readCatalogue } from './catalogue.js';
import { DATA_FILE } from './file-format.js';
import { LmdbReader } from './reader.js';

const opened = new Map<string, { stamp: string; database: LmdbDatabase }>();

/** A database's folder: its data, and the catalogue that BasicSR or EDVR keeps beside it. */
export class LmdbDatabase {
  readonly folder: string;
  readonly reader: LmdbReader;
  private loadedCatalogue?: Promise<Catalogue>;

  private constructor(folder: string) {
    this.folder = folder;
    this.reader = new LmdbReader(join(folder, DATA_FILE));
  }

  /**
   * Opens a database once a thread, and again if its file has changed. Do not keep its reader across
   * an `await`.
   */
  static at(folder: string): LmdbDatabase {
    const { ino, size, mtimeMs } = statOf(join(folder, DATA_FILE));
    const stamp = `${ino} ${size} ${mtimeMs}`;
    const known = opened.get(folder);
    if (known?.stamp === stamp) {
      return known.database;
    }

    const database = new LmdbDatabase(folder);
    known?.database.reader.close();
    opened.set(folder, { stamp, database });
    return database;
  }

  static isAt(folder: string): boolean {
    return existsSync(join(folder, DATA_FILE));
  }

  catalogue(): Promise<Catalogue> {
    return (this.loadedCatalogue ??= readCatalogue(this.folder));
  }

  /** The key that a name stands for. BasicSR lists `0001.png` and stores it as `0001`. */
  keyOf(name: string): string | undefined {
    return [name, splitName(name).key].find((key) => this.reader.has(key));
  }
}

function statOf(path: string): Stats {
  try {
    return statSync(path);
  } catch (cause) {
    throw fileError('read', path, cause);
  }
}
