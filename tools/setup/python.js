// The Python environment of benchmark peers and interop checks. Limpid itself never needs it.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ENVIRONMENT = fileURLToPath(new URL('../../.cache/python', import.meta.url));
const IS_WINDOWS = process.platform === 'win32';
const INTERPRETER = join(ENVIRONMENT, IS_WINDOWS ? 'Scripts/python.exe' : 'bin/python');
const SYSTEM_PYTHON = process.env.PYTHON ?? (IS_WINDOWS ? 'python' : 'python3');
const INSTALLER = fileURLToPath(new URL('install_missing.py', import.meta.url));

/** Installs those of the pip `requirements` that are missing, and returns the interpreter's path. */
export function pythonWith(...requirements) {
  mkdirSync(dirname(ENVIRONMENT), { recursive: true });
  const python = existsSync(INTERPRETER) ? INTERPRETER : SYSTEM_PYTHON;
  const { error, status } = spawnSync(python, [INSTALLER, INTERPRETER, ...requirements], {
    stdio: ['ignore', 2, 2],
  });

  if (error) {
    throw new Error(`cannot run ${python}. Install Python 3, or set PYTHON to its path.`, {
      cause: error,
    });
  }
  if (status !== 0) {
    throw new Error(`cannot install ${requirements.join(', ')} into ${ENVIRONMENT}; see above.`);
  }
  return INTERPRETER;
}
