import { type JsonFlag, printResult } from '@limpid/core/command-kit';
import { listImages, lmdbKeys } from '@limpid/fileio/storage';

export async function list(source: string, flags: JsonFlag): Promise<void> {
  const names = lmdbKeys(source) ?? (await listImages(source, { recursive: true }));
  printResult(flags, names, names.join('\n'));
}
