import { existsSync } from 'node:fs';
import { resolve } from 'node:path';

import {
  interruptSignal,
  loadWithProgress,
  printNotice,
  type TaskPackage,
} from '@limpid/core/command-kit';
import {
  type BatchPlan,
  explainOtherTask,
  planImages,
  processImages,
  type Progress,
} from '@limpid/core/inference';
import { LimpidError } from '@limpid/fileio/base';
import { formatOfName, type Image } from '@limpid/fileio/image';

import { createDeblurrer } from '../deblurrer.js';
import type { DeblurFlags } from './deblur.js';

export async function deblurFiles(
  inputs: readonly string[],
  flags: DeblurFlags,
  tasks: readonly TaskPackage[],
): Promise<void> {
  const { model, preview, stripMetadata } = flags;
  const signal = interruptSignal();
  const plan = await planImages(inputs, flags, '-deblurred');
  checkPreview(flags, plan);

  const deblurrer = await loadWithProgress(model ?? 'the model', (onProgress) =>
    createDeblurrer({ ...flags, signal, onProgress, onNotice: printNotice }),
  ).catch(explainOtherTask(model, 'deblur', tasks));

  const options = {
    ...flags,
    // A search has a result worth keeping at any moment, and half a set of tiles is none.
    ...(deblurrer.method === 'feed-forward' ? { signal } : { stop: signal }),
    onPreview:
      preview === undefined ? undefined : (image: Image) => image.save(preview, { stripMetadata }),
  };
  try {
    await processImages(plan, flags, {
      title: 'Deblurring',
      sizeOf: (input) => deblurrer.sizeOf(input),
      signal,
      async run(input, report) {
        let share = 0;
        const onProgress = (progress: Progress): void => {
          share = progress.done / progress.total;
          report(progress);
        };
        const image = await deblurrer.run(input, { ...options, onProgress });
        if (share === 0) {
          // A copy of the input would pass for a result, and a later run would leave it alone.
          signal.throwIfAborted();
        }
        const interrupted = `at ${Math.floor(share * 100)}%`;
        return share < 1 ? { image, facts: { interrupted } } : { image };
      },
    });
  } finally {
    deblurrer.dispose();
  }
}

function checkPreview(
  { preview, previewInterval, overwrite }: DeblurFlags,
  { jobs }: BatchPlan,
): void {
  if (preview === undefined) {
    if (previewInterval !== undefined) {
      throw new LimpidError('--preview-interval has no effect without --preview');
    }
    return;
  }
  if (formatOfName(preview) === undefined) {
    throw new LimpidError(
      `--preview ${preview}: its extension names no image format. Use .png or .jpg.`,
    );
  }
  if (
    jobs.some(({ input, output }) =>
      [input, output].some((path) => resolve(path) === resolve(preview)),
    )
  ) {
    throw new LimpidError(
      `--preview ${preview} is also an input or an output. Give it a name of its own.`,
    );
  }
  if (!overwrite && existsSync(preview)) {
    throw new LimpidError(`${preview} exists. Pass --overwrite to replace it.`);
  }
}
