// What the commands that turn each input image into one output image have in common.

import { basename } from 'node:path';

import { printNotice, printResult, ProgressBar } from '@limpid/core/command-kit';
import {
  type BatchPlan,
  type BatchReport,
  type Job,
  planBatch,
  type Progress,
  runBatch,
} from '@limpid/core/inference';
import { LimpidError, listSome } from '@limpid/fileio/base';
import {
  checkEncodable,
  type Image,
  parseImageFormat,
  readImage,
  takesQuality,
} from '@limpid/fileio/image';

import { scaledSize } from '../passes.js';
import type { ImageTaskFlags } from './output-flags.js';

type OnProgress = (progress: Progress) => void;

export interface ImageWork {
  /** The label of the progress bar. */
  readonly title: string;
  readonly scale: number;
  readonly signal: AbortSignal;
  run(input: Image, onProgress: OnProgress, job: Job): Promise<Outcome>;
}

interface Outcome {
  readonly image: Image;
  /** What to report beside the image's size. */
  readonly facts?: Readonly<Record<string, number>>;
}

/** Shows a progress bar for any download that `load` makes. */
export async function loadWithProgress<Model>(
  name: string,
  load: (onProgress: OnProgress) => Promise<Model>,
): Promise<Model> {
  const bar = new ProgressBar(`Downloading ${name}`);
  return load(({ done, total }) => bar.update(done, total)).finally(() => bar.clear());
}

/** `suffix` ends the name of an output that is put beside its input. */
export async function planImages(
  inputs: readonly string[],
  flags: ImageTaskFlags,
  suffix: string,
): Promise<BatchPlan> {
  const format = flags.format === undefined ? undefined : parseImageFormat(flags.format);
  const plan = await planBatch(inputs, { output: flags.output, suffix, format });

  if (flags.quality !== undefined && !plan.jobs.some((job) => takesQuality(job.format))) {
    throw new LimpidError(
      `--quality has no effect on ${plan.jobs[0].format}. Leave it out, or write jpeg, webp or avif.`,
    );
  }
  return plan;
}

/** Reads, works on and saves each image, prints the results, and throws if any failed. */
export async function processImages(
  plan: BatchPlan,
  flags: ImageTaskFlags,
  work: ImageWork,
): Promise<void> {
  const { overwrite, stripMetadata } = flags;
  const bar = new ProgressBar(work.title);

  const processImage = async (job: Job, index: number, count: number): Promise<object> => {
    const input = await readImage(job.input);
    const size = scaledSize(input, work.scale);
    checkEncodable(job.format, size);

    const onProgress: OnProgress = ({ done, total }) =>
      bar.update(index + done / total, count, basename(job.input));
    const { image, facts = {} } = await work.run(input, onProgress, job);
    const quality = takesQuality(job.format) ? flags.quality : undefined;
    await image.save(job.output, { format: job.format, quality, stripMetadata });

    if (!flags.json) {
      const notes = Object.entries(facts).map(([name, value]) => `${name}: ${value}`);
      bar.clear();
      printResult(flags, job, [job.output, `${size.width} × ${size.height}`, ...notes].join('  '));
    }
    return { ...size, ...facts };
  };

  const running = runBatch(plan, { overwrite, signal: work.signal }, processImage);
  printReport(await running.finally(() => bar.clear()), flags);
}

function printReport(report: BatchReport<object>, flags: ImageTaskFlags): void {
  const { written, skipped, failed, ignored } = report;
  printResult(flags, report, '');

  if (ignored.length > 0) {
    printNotice(`Not taken as input images: ${listSome(ignored)}`);
  }
  if (skipped.length > 0) {
    const outputs = listSome(skipped.map(({ output }) => output));
    printNotice(`Left as they are (--overwrite replaces them): ${outputs}`);
  }
  if (failed.length > 0) {
    const count = written.length + skipped.length + failed.length;
    const reasons = failed.map(({ error }) => `\n  ${error}`).join('');
    throw new LimpidError(`${failed.length} of ${count} inputs failed:${reasons}`);
  }
}
