import { basename, extname, join } from 'node:path';

import { printResult } from '@limpid/core/command-kit';
import { type FileJob, printBatchReport, runBatch } from '@limpid/core/inference';
import { LimpidError } from '@limpid/fileio/base';
import { extensionOf, isImageName } from '@limpid/fileio/image';

import { checkFree, formatFor, LATENT_EXTENSION, namesFolder } from './generate-outputs.js';
import type { Request } from './generate-request.js';

const SEED_DIGITS = 4;

interface PictureJob extends FileJob {
  readonly seed?: number;
}

/** Writes a file for each source. */
export async function drawPictures(request: Request): Promise<void> {
  const { output, flags, options, bar } = request;
  const format = formatFor(output, flags);
  const jobs = planJobs(request, extensionOf(format));
  const isSingle = jobs.length === 1;
  if (isSingle) {
    checkFree(jobs[0].output, flags);
  }
  const generator = await request.load();
  const { width, height } = generator;

  const draw = async (job: PictureJob, index: number, count: number): Promise<object> => {
    bar.update(index, count, job.input);
    const latent = await generator.latent(job.seed ?? job.input, options);
    const image = await generator.run(latent, { signal: options.signal });

    // The picture comes last, because a second run takes it as the sign of a finished job.
    const latentPath = flags.saveLatents ? job.output + LATENT_EXTENSION : undefined;
    if (latentPath !== undefined) {
      checkFree(latentPath, flags);
      await latent.save(latentPath);
    }
    await image.save(job.output, { format, quality: flags.quality });

    if (!flags.json) {
      bar.clear();
      printResult(flags, job, `${job.output}  ${width} × ${height}`);
    }
    return { format, width, height, latent: latentPath };
  };

  const plan = { jobs, ignored: [], failed: [], isSingle };
  const report = await runBatch(plan, { overwrite: flags.overwrite, signal: options.signal }, draw);
  bar.clear();
  printBatchReport(report, flags);
}

function planJobs({ sources, output }: Request, extension: string): PictureJob[] {
  const distinct = new Set(sources);
  const isFolder = namesFolder(output);
  if (!isFolder && distinct.size > 1) {
    throw new LimpidError(
      `${output} is one file, and there are ${distinct.size} pictures. Name a folder, or pass --grid or --interpolate.`,
    );
  }

  const jobs = new Map<string, PictureJob>();
  for (const source of distinct) {
    const path = isFolder ? join(output, stemOf(source) + extension) : output;
    const job =
      typeof source === 'number'
        ? { input: `seed ${source}`, seed: source, output: path }
        : { input: source, output: path };

    const rival = jobs.get(path);
    if (rival) {
      throw new LimpidError(
        `${rival.input} and ${job.input} would both be written to ${path}. Rename one, or draw them in two runs.`,
      );
    }
    jobs.set(path, job);
  }
  return [...jobs.values()];
}

/** `seed0007` for 7, and `face` for `face.png.latent`. */
function stemOf(source: number | string): string {
  if (typeof source === 'number') {
    return `seed${String(source).padStart(SEED_DIGITS, '0')}`;
  }
  const name = basename(source, extname(source));
  return isImageName(name) ? basename(name, extname(name)) : name;
}
