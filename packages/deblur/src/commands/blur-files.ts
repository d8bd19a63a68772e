import { existsSync } from 'node:fs';
import { join } from 'node:path';

import {
  interruptSignal,
  loadWithProgress,
  printNotice,
  printResult,
  ProgressBar,
  type TaskPackage,
} from '@limpid/core/command-kit';
import { explainOtherTask, planImages, processImages } from '@limpid/core/inference';
import { LimpidError, listSome } from '@limpid/fileio/base';
import { readImage } from '@limpid/fileio/image';

import { type Blurrer, createBlurrer } from '../blurrer.js';
import type { AugmentFlags, BlurFlags, SampleFlags, TransferFlags } from './blur.js';

export async function transferFiles(
  inputs: readonly string[],
  flags: TransferFlags,
  tasks: readonly TaskPackage[],
): Promise<void> {
  const plan = await planImages(inputs, flags, '-blurred');
  await withBlurrer(flags, tasks, async (blurrer, signal) => {
    const blur = await blurrer.extract(flags.sharp, flags.blurry, { signal });
    await processImages(plan, flags, {
      title: 'Blurring',
      sizeOf: ({ width, height }) => ({ width, height }),
      signal,
      run: async (input, onProgress) => ({
        image: await blurrer.apply(input, blur, { signal, onProgress }),
      }),
    });
  });
}

export async function sampleFiles(
  input: string,
  flags: SampleFlags,
  tasks: readonly TaskPackage[],
): Promise<void> {
  const { count, seed, spread } = flags;
  const outputs = Array.from({ length: count }, (_, index) =>
    join(flags.output, `blur${String(index).padStart(3, '0')}.png`),
  );
  const taken = flags.overwrite ? undefined : outputs.find((output) => existsSync(output));
  if (taken !== undefined) {
    throw new LimpidError(`${taken} exists. Pass --overwrite to replace it.`);
  }

  const sharp = await readImage(input);
  const bar = new ProgressBar('Blurring');
  await withBlurrer(flags, tasks, async (blurrer, signal) => {
    for (const [index, output] of outputs.entries()) {
      bar.update(index, count);
      const image = await blurrer.apply(sharp, blurrer.sample({ seed, index, spread }), { signal });
      await image.save(output);
    }
  }).finally(() => bar.clear());
  printResult(flags, { input, outputs }, outputs.join('\n'));
}

export async function augmentFiles(
  flags: AugmentFlags,
  tasks: readonly TaskPackage[],
): Promise<void> {
  const bar = new ProgressBar('Augmenting');
  const report = await withBlurrer(flags, tasks, (blurrer, signal) =>
    blurrer.augment({ ...flags, signal, onProgress: ({ done, total }) => bar.update(done, total) }),
  ).finally(() => bar.clear());

  if (report.tooSmall.length > 0) {
    printNotice(`Passed over, as smaller than a crop: ${listSome(report.tooSmall)}`);
  }
  printResult(
    flags,
    { output: flags.output, ...report },
    `${flags.output}  ${report.count} pairs  reblur PSNR: ${report.reblurPsnr.toFixed(2)} dB`,
  );
}

async function withBlurrer<Result>(
  { model, options, backend, threads }: BlurFlags,
  tasks: readonly TaskPackage[],
  work: (blurrer: Blurrer, signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const signal = interruptSignal();
  const blurrer = await loadWithProgress(model ?? 'the model', (onProgress) =>
    createBlurrer({ model, options, backend, threads, signal, onProgress, onNotice: printNotice }),
  ).catch(explainOtherTask(model, 'deblur', tasks));
  return work(blurrer, signal).finally(() => blurrer.dispose());
}
