import { fileURLToPath } from 'node:url';

/** A file of this repository, by its path from the root. */
export function inCheckout(path: string): string {
  return fileURLToPath(new URL(`../../../${path}`, import.meta.url));
}

export const LIMPID_BIN = inCheckout('apps/cli/bin/limpid.js');
