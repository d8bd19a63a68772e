import { readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';

import { compareNatural, fileError, reasonOf } from '@limpid/fileio/base';

import type { Adapter } from './adapter.js';
import { readCase } from './case-file.js';
import { checkPretrained } from './pretrained-case.js';
import { checkTable } from './table-case.js';
import { checkArrays, checkTensors } from './tensor-case.js';

const TABLE_SUFFIX = '.table.json';
/** A folder of this name holds files that cases read, and no cases. */
const INPUTS_FOLDER = 'inputs';

/** The cases under a folder, or the path itself if it is a file. */
export function findCases(path: string): string[] {
  try {
    if (!statSync(path).isDirectory()) {
      return [path];
    }
  } catch (error) {
    throw fileError('read', path, error);
  }

  return readdirSync(path)
    .filter((name) => name !== INPUTS_FOLDER)
    .sort(compareNatural)
    .flatMap((name) => findCases(join(path, name)))
    .filter((file) => file.endsWith('.json'));
}

/** Returns what is wrong, or nothing for a pass. A case that cannot run has failed. */
export async function checkCase(
  path: string,
  adapters: readonly Adapter[],
  { forwardOnly = false } = {},
): Promise<string[]> {
  try {
    if (path.endsWith(TABLE_SUFFIX)) {
      const name = basename(path, TABLE_SUFFIX);
      const adapter = adapters
        .filter((each) => 'table' in each)
        .find(({ table }) => table === name);
      return adapter ? await checkTable(path, adapter) : [`no adapter for the table ${name}`];
    }

    const recorded = await readCase(path);
    const adapter = adapters
      .filter((each) => 'source' in each)
      .find(
        ({ source, type, nameEnding = '' }) =>
          type === recorded.type &&
          recorded.source.includes(source) &&
          recorded.name.endsWith(nameEnding),
      );
    if (adapter === undefined) {
      return [`no adapter for ${recorded.type} of ${recorded.source}`];
    }
    if ('load' in adapter) {
      return await checkPretrained(recorded, adapter, forwardOnly);
    }
    return 'create' in adapter
      ? await checkTensors(recorded, adapter, forwardOnly)
      : await checkArrays(recorded, adapter, forwardOnly);
  } catch (error) {
    return [reasonOf(error)];
  }
}
