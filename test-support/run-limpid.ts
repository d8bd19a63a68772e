import { spawnSync, type SpawnSyncOptions } from 'node:child_process';
import { join } from 'node:path';

import { ROOT } from './paths.js';

export const LIMPID = join(ROOT, 'apps', 'cli', 'bin', 'limpid.js');

/** Runs the built `limpid` command to its end, as a user would. */
export function runLimpid(args: string[], options: Pick<SpawnSyncOptions, 'cwd' | 'env'> = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [LIMPID, ...args], {
    ...options,
    encoding: 'utf8',
  });
  return { status, stdout, stderr };
}
