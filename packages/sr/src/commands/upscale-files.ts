import { basename } from 'node:path';

import { interruptSignal, printNotice, printResult, ProgressBar } from '@limpid/core/command-kit';
import { type BatchReport, type Job, planBatch, runBatch } from '@limpid/core/inference';
import { LimpidError, listSome } from '@limpid/fileio/base';
import {
  checkEncodable,
  parseImageFormat,
  readImage,
  type Size,
  takesQuality,
} from '@limpid/fileio/image';

import { scaledSize } from '../passes.js';
import { createUpscaler, type Upscaler } from '../upscaler.js';
import type { UpscaleFlags } from './upscale.js';

export async function upscaleFiles(inputs: readonly string[], flags: UpscaleFlags): Promise<void> {
  const format = flags.format === undefined ? undefined : parseImageFormat(flags.format);
  const signal = interruptSignal();
  const upscaler = await loadUpscaler(flags, signal);
  const scale = flags.scale ?? upscaler.scale;
  const bar = new ProgressBar('Upscaling');

  try {
    const plan = await planBatch(inputs, { output: flags.output, suffix: `-x${scale}`, format });
    checkQualityIsUsed(plan.jobs, flags);

    const { tile, wrap, overwrite, stripMetadata } = flags;
    const report = await runBatch(plan, { overwrite, signal }, async (job, index, count) => {
      const input = await readImage(job.input);
      const size = scaledSize(input, scale);
      checkEncodable(job.format, size);

      const image = await upscaler.run(input, {
        scale,
        tile,
        wrap,
        signal,
        onProgress: ({ done, total }) =>
          bar.update(index + done / total, count, basename(job.input)),
      });
      const quality = takesQuality(job.format) ? flags.quality : undefined;
      await image.save(job.output, { format: job.format, quality, stripMetadata });

      if (!flags.json) {
        bar.clear();
        printResult(flags, job, `${job.output}  ${size.width} × ${size.height}`);
      }
      return size;
    });

    bar.clear();
    printReport(report, flags);
  } finally {
    bar.clear();
    upscaler.dispose();
  }
}

async function loadUpscaler(
  { model, backend, threads }: UpscaleFlags,
  signal: AbortSignal,
): Promise<Upscaler> {
  const bar = new ProgressBar(`Downloading ${model}`);
  return createUpscaler({
    model,
    backend,
    threads,
    signal,
    onProgress: ({ done, total }) => bar.update(done, total),
  }).finally(() => bar.clear());
}

function checkQualityIsUsed(jobs: readonly Job[], { quality }: UpscaleFlags): void {
  if (quality !== undefined && !jobs.some(({ format }) => takesQuality(format))) {
    throw new LimpidError(
      `--quality has no effect on ${jobs[0].format}. Leave it out, or write jpeg, webp or avif.`,
    );
  }
}

function printReport(report: BatchReport<Size>, flags: UpscaleFlags): void {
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
