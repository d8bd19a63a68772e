import { LimpidError } from '@limpid/fileio/base';

/** What is wrong with the input of `work`, or nothing. A bug or an interruption is thrown on. */
export async function failureOf(work: () => Promise<unknown>): Promise<string | undefined> {
  try {
    await work();
    return undefined;
  } catch (error) {
    if (error instanceof LimpidError) {
      return error.message;
    }
    throw error;
  }
}
