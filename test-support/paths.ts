import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** A file under `test-data/`. */
export function testData(...parts: string[]): string {
  return join(ROOT, 'test-data', ...parts);
}

/** A real checkpoint or dataset that is kept outside the repository. For integration tests only. */
export function sharedData(...parts: string[]): string {
  return join(process.env.LIMPID_SHARED ?? join(ROOT, '..', 'shared'), 'data', ...parts);
}
