import { errorCode, LimpidError } from '../base/index.js';

/** Imports an optional peer dependency, and says what to install if it is missing. */
export async function importOptional<T>(
  name: string,
  purpose: string,
  load: () => Promise<T>,
): Promise<T> {
  try {
    return await load();
  } catch (cause) {
    if (errorCode(cause) !== 'ERR_MODULE_NOT_FOUND') {
      throw cause;
    }
    throw new LimpidError(`${purpose} needs the package ${name}. Run "npm install ${name}".`, {
      cause,
    });
  }
}
