import { interruptSignal, type JsonFlag, printResult, ProgressBar } from '@limpid/core/command-kit';
import { createLmdb, type CreateLmdbOptions } from '@limpid/fileio/storage';

import { countOf } from './image-survey.js';

export interface CreateLmdbFlags extends JsonFlag, Pick<CreateLmdbOptions, 'layout' | 'overwrite'> {
  readonly output: string;
  readonly python?: boolean;
}

export async function packLmdb(source: string, flags: CreateLmdbFlags): Promise<void> {
  const { output, layout, overwrite, python } = flags;
  const dataFormat = python ? 1 : 2;
  const bar = new ProgressBar(output);

  const keys = await createLmdb(source, output, {
    layout,
    dataFormat,
    overwrite,
    signal: interruptSignal(),
    onProgress: ({ done, total }) => bar.update(done, total),
  }).finally(() => bar.clear());

  const readers = python
    ? 'Limpid and Python'
    : 'Limpid only; --python makes one that Python opens';
  const summary = `Packed ${countOf(keys.length, 'image')} into ${output}, for ${readers}.`;
  printResult(flags, { output, images: keys.length, layout, dataFormat }, summary);
}
