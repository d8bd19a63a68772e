import {
  interruptSignal,
  loadWithProgress,
  printNotice,
  type TaskPackage,
} from '@limpid/core/command-kit';
import { explainOtherTask } from '@limpid/core/inference';
import { openVideo } from '@limpid/fileio/video';

import { createSlowMotion } from '../slow-motion.js';
import type { SlowmoFlags } from './slowmo.js';
import { processVideo } from './video-job.js';

export async function slowDown(
  input: string,
  flags: SlowmoFlags,
  tasks: readonly TaskPackage[],
): Promise<void> {
  const { model, backend, threads, spaceScale, timeScale, keepSpeed } = flags;
  const signal = interruptSignal();
  // A bad input is reported before any model is downloaded.
  const source = await openVideo(input);
  const others = tasks.filter(({ name }) => name !== 'sr');
  const slowMotion = await loadWithProgress(model ?? 'the model', (onProgress) =>
    createSlowMotion({ model, backend, threads, signal, onProgress }),
  ).catch(explainOtherTask(model, 'video-sr', others));

  try {
    if (model === undefined) {
      const enlarging =
        (spaceScale ?? 1) === 1 ? '' : ', and the bundled upscaling model to enlarge';
      printNotice(
        `No --model, so this is not VideoINR: using the bundled flow model to draw between frames${enlarging}.`,
      );
    }
    await processVideo(source, flags, {
      title: 'Interpolating',
      suffix: '-slowmo',
      signal,
      run: (output, options) =>
        slowMotion.run(input, output, { ...options, spaceScale, timeScale, keepSpeed }),
    });
  } finally {
    slowMotion.dispose();
  }
}
