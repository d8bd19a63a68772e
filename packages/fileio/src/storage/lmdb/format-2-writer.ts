import { rm } from 'node:fs/promises';

import { fileError } from '../../base/index.js';
import { importOptional } from '../optional-package.js';

/** A transaction's pages stay in memory until it commits. */
const TRANSACTION_BYTES = 64 << 20;

type Entry = readonly [Buffer, Uint8Array];

/** Writes a new data.mdb with the `lmdb` package. */
export async function writeFormat2(path: string, entries: AsyncIterable<Entry>): Promise<void> {
  const lmdb = await importOptional('lmdb', 'LMDB data format 2', () => import('lmdb'));
  const database = lmdb.open<Uint8Array, Buffer>({
    path,
    noSubdir: true,
    encoding: 'binary',
    keyEncoding: 'binary',
    overlappingSync: false,
  });

  const commit = (batch: Entry[]): void => {
    try {
      database.transactionSync(() => batch.forEach(([key, value]) => database.putSync(key, value)));
    } catch (cause) {
      throw fileError('write', path, cause);
    }
  };

  try {
    const batch: Entry[] = [];
    let bytes = 0;
    for await (const entry of entries) {
      batch.push(entry);
      bytes += entry[1].length;
      if (bytes >= TRANSACTION_BYTES) {
        commit(batch.splice(0));
        bytes = 0;
      }
    }
    commit(batch);
  } finally {
    await database.close();
    await rm(`${path}-lock`, { force: true });
  }
}
