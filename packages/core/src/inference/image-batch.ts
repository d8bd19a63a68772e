// What the commands that turn each input image into one output image have in common.

import { basename } from 'node:path';

import { LimpidError } from '@limpid/fileio/base';
import {
  checkEncodable,
  type Image,
  parseImageFormat,
  readImage,
  type Size,
  takesQuality,
} from '@limpid/fileio/image';

import { type ImageTaskFlags, printResult, ProgressBar } from '../command-kit/index.js';
import { type BatchPlan, type Job, planBatch } from './batch-plan.js';
import { printBatchReport } from './batch-report.js';
import { runBatch } from './batch-run.js';
import type { Progress } from './tiled-restoration.js';

type OnProgress = (progress: Progress) => void;

export interface ImageWork {
  /** The label of the progress bar. */
  readonly title: string;
  readonly signal: AbortSignal;
  /** The size that an input's result will have. */
  sizeOf(input: Image): Size;
  run(input: Image, onProgress: OnProgress, job: Job): Promise<Outcome>;
}

interface Outcome {
  readonly image: Image;
  /** What to report beside the image's size. */
  readonly facts?: Readonly<Record<string, number | string>>;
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
    const size = work.sizeOf(input);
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
  printBatchReport(await running.finally(() => bar.clear()), flags);
}
