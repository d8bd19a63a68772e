import { isAbsolute } from 'node:path';

import { LimpidError } from '@limpid/fileio/base';
import { joinUri, schemeOf } from '@limpid/fileio/storage';
import { z } from 'zod';

/** Such as `{}x4`, where the braces stand for a name without its extension. */
export const filenameTemplate = z
  .string()
  .includes('{}', 'put {} where the name goes, as in "{}x4"');

/** MMEngine's `backend_args` or BasicSR's `io_backend`. The storage backend checks them. */
export const backendArguments = z.record(z.string(), z.unknown()).optional();

/** MMEngine's `indices`: how many samples to take from the start, or which. */
export const indexSelection = z
  .union([z.int().positive(), z.array(z.int().nonnegative())])
  .optional();

export function selectIndices<Item>(
  items: readonly Item[],
  indices: z.output<typeof indexSelection>,
): Item[] {
  if (typeof indices !== 'object') {
    return items.slice(0, indices);
  }

  const beyond = indices.find((index) => index >= items.length);
  if (beyond !== undefined) {
    throw new LimpidError(`indices has ${beyond}, but there are only ${items.length} samples`);
  }
  return indices.map((index) => items[index]);
}

/** A path as MMEngine takes it within `data_root`. An absolute one, or a URI, stands alone. */
export function underRoot(root: string, path: string): string {
  const standsAlone = root === '' || isAbsolute(path) || schemeOf(path) !== undefined;
  return (standsAlone ? path : path ? joinUri(root, path) : root) || '.';
}
