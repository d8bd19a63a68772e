import { LimpidError, listSome } from '@limpid/fileio/base';
import { exists } from '@limpid/fileio/storage';

/** Stops before any work if an output is there already. */
export async function refuseExisting(paths: readonly string[], overwrite = false): Promise<void> {
  const found = overwrite ? [] : await Promise.all(paths.map((path) => exists(path)));
  const existing = paths.filter((_, index) => found[index]);
  if (existing.length > 0) {
    const [verb, pronoun] = existing.length > 1 ? ['exist', 'them'] : ['exists', 'it'];
    throw new LimpidError(
      `${listSome(existing, 3)} ${verb}. Pass --overwrite to replace ${pronoun}.`,
    );
  }
}
