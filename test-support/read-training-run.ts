import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

import { pythonWith } from '../tools/setup/python.js';
import { ROOT } from './paths.js';

/** Asks a reader in `tools/interop/read_training_run.py` what it sees. For integration tests only. */
export function readWithPython(requirements: string[], ...args: string[]) {
  const script = join(ROOT, 'tools', 'interop', 'read_training_run.py');
  return JSON.parse(
    execFileSync(pythonWith(...requirements), [script, ...args], { encoding: 'utf8' }),
  );
}
