import { realpath, stat } from 'node:fs/promises';
import { basename, join, resolve, sep } from 'node:path';

import { interruptSignal, type JsonFlag, printResult, ProgressBar } from '@limpid/core/command-kit';
import { type FileJob, printBatchReport, runBatch } from '@limpid/core/inference';
import { resize, toPixelArray } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';
import { formatOfName, Image, isImageName, readImage, takesQuality } from '@limpid/fileio/image';
import { listFiles, readBytes, writeBytes } from '@limpid/fileio/storage';

export interface ResizeFlags extends JsonFlag {
  readonly output: string;
  readonly maxSide: number;
  readonly quality: number;
  readonly overwrite?: boolean;
}

/** Mirrors a folder's images and lists. A stopped run can be repeated to finish it. */
export async function resizeSubset(folder: string, flags: ResizeFlags): Promise<void> {
  await checkFolders(folder, flags.output);
  const names = await listFiles(folder, { recursive: true });
  if (!names.some(isImageName)) {
    throw new LimpidError(`${folder} has no images.`);
  }

  const isWanted = (name: string): boolean => isImageName(name) || /\.txt$/i.test(name);
  const plan = {
    jobs: names
      .filter(isWanted)
      .map((name) => ({ input: join(folder, name), output: join(flags.output, name) })),
    ignored: names.filter((name) => !isWanted(name)).map((name) => join(folder, name)),
    failed: [],
    isSingle: false,
  };

  const bar = new ProgressBar(folder);
  const options = { overwrite: flags.overwrite, signal: interruptSignal() };
  const report = await runBatch(plan, options, async (job: FileJob, index, count) => {
    bar.update(index, count, basename(job.input));
    const small = isImageName(job.input) ? await shrink(job.input, flags) : undefined;
    await writeBytes(job.output, small ?? (await readBytes(job.input)));
    return { shrunk: small !== undefined };
  }).finally(() => bar.clear());

  if (!flags.json) {
    const shrunk = report.written.filter((job) => job.shrunk).length;
    const copied = report.written.length - shrunk;
    printResult(flags, report, `${flags.output}: ${shrunk} shrunk, ${copied} copied`);
  }
  printBatchReport(report, flags);
}

/** Nothing for an image that is small enough, which is better copied than compressed again. */
async function shrink(path: string, flags: ResizeFlags): Promise<Uint8Array | undefined> {
  const image = await readImage(path);
  const scale = flags.maxSide / Math.max(image.width, image.height);
  if (scale >= 1) {
    return undefined;
  }

  const [height, width] = [image.height, image.width].map((side) =>
    Math.max(1, Math.round(side * scale)),
  );
  const { data } = resize(toPixelArray(image), { height, width }, { filter: 'lanczos' });
  const { channels, metadata } = image;
  const small = new Image({ width, height, channels, data: data as Image['data'], metadata });
  const format = formatOfName(path)!;
  return small.encode(format, { quality: takesQuality(format) ? flags.quality : undefined });
}

async function checkFolders(folder: string, output: string): Promise<void> {
  if (!(await stat(folder).catch(() => undefined))?.isDirectory()) {
    throw new LimpidError(`there is no folder ${folder}`);
  }

  const [from, to] = await Promise.all(
    [folder, output].map(async (path) => (await realpath(path).catch(() => resolve(path))) + sep),
  );
  if (to.startsWith(from)) {
    throw new LimpidError(
      `${output} is the input or lies in it. Rename the originals to HAdobe5kori, and write to HAdobe5k.`,
    );
  }
}
