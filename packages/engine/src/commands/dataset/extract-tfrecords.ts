import { stat } from 'node:fs/promises';

import { interruptSignal, type JsonFlag, printResult, ProgressBar } from '@limpid/core/command-kit';
import { fileError, LimpidError } from '@limpid/fileio/base';
import type { Image } from '@limpid/fileio/image';
import {
  exists,
  joinUri,
  readStoredImage,
  readTfRecordImages,
  writeBytes,
  writeLmdb,
} from '@limpid/fileio/storage';

import { countOf } from './image-survey.js';

/** As in BasicSR, whose FFHQDataset expects `00000000.png` and so on. */
const DIGITS = 8;

export interface TfRecordFlags extends JsonFlag {
  readonly output: string;
  readonly python?: boolean;
  readonly overwrite?: boolean;
}

type NamedImages = AsyncIterable<[name: string, image: Image]>;

export async function extractTfRecords(files: string[], flags: TfRecordFlags): Promise<void> {
  const { output, python, overwrite } = flags;
  const isDatabase = /\.lmdb[/\\]*$/.test(output);
  if (python && !isDatabase) {
    throw new LimpidError(`--python is for an LMDB, and ${output} does not end in ".lmdb".`);
  }

  const bar = new ProgressBar(output);
  const images = numberedImages(files, bar);
  const saving = isDatabase
    ? writeLmdb(images, output, { dataFormat: python ? 1 : 2, overwrite }).then(({ length }) => ({
        written: length,
        skipped: 0,
      }))
    : writeFolder(images, flags);
  const { written, skipped } = await saving.finally(() => bar.clear());

  const kept = skipped > 0 ? ` ${skipped} more were there already.` : '';
  const summary = `Wrote ${countOf(written, 'image')} to ${output}.${kept}`;
  printResult(flags, { output, written, skipped }, summary);
}

async function* numberedImages(files: readonly string[], bar: ProgressBar): NamedImages {
  const signal = interruptSignal();
  const sizes = await Promise.all(files.map(sizeOf));
  const total = sizes.reduce((sum, size) => sum + size);
  let done = 0;
  let count = 0;

  for (const [index, file] of files.entries()) {
    for await (const { image, end } of readTfRecordImages(file)) {
      signal.throwIfAborted();
      yield [String(count++).padStart(DIGITS, '0'), image];
      bar.update(done + end, total, countOf(count, 'image'));
    }
    done += sizes[index];
  }
}

async function sizeOf(file: string): Promise<number> {
  const { size } = await stat(file).catch((cause: unknown) => {
    throw fileError('read', file, cause);
  });
  if (size === 0) {
    throw new LimpidError(`${file} is empty. Download or copy it again.`);
  }
  return size;
}

/** The names say nothing of their source, so only an equal picture counts as already written. */
async function writeFolder(
  images: NamedImages,
  { output, overwrite }: TfRecordFlags,
): Promise<{ written: number; skipped: number }> {
  const counts = { written: 0, skipped: 0 };
  for await (const [name, image] of images) {
    const uri = joinUri(output, `${name}.png`);
    if (overwrite || !(await exists(uri))) {
      await writeBytes(uri, await image.encode('png'));
      counts.written += 1;
    } else if (Buffer.from((await readStoredImage(uri)).data).equals(Buffer.from(image.data))) {
      counts.skipped += 1;
    } else {
      throw new LimpidError(
        `${uri} is another picture. Choose another folder, or pass --overwrite.`,
      );
    }
  }
  return counts;
}
