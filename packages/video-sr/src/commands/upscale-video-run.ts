import { interruptSignal, loadWithProgress, type TaskPackage } from '@limpid/core/command-kit';
import { explainOtherTask } from '@limpid/core/inference';
import { openVideo } from '@limpid/fileio/video';

import { createVideoUpscaler } from '../video-upscaler.js';
import type { UpscaleVideoFlags } from './upscale-video.js';
import { processVideo } from './video-job.js';

export async function upscaleVideo(
  input: string,
  flags: UpscaleVideoFlags,
  tasks: readonly TaskPackage[],
): Promise<void> {
  const { model, backend, threads, window } = flags;
  const signal = interruptSignal();
  // A bad input is reported before any model is downloaded.
  const source = await openVideo(input);
  const others = tasks.filter(({ name }) => name !== 'sr');
  const upscaler = await loadWithProgress(model ?? 'the model', (onProgress) =>
    createVideoUpscaler({ model, backend, threads, signal, onProgress }),
  ).catch(explainOtherTask(model, 'video-sr', others));

  try {
    const scale = flags.scale ?? upscaler.scale;
    await processVideo(source, flags, {
      title: 'Upscaling',
      suffix: `-x${scale}`,
      signal,
      run: (output, options) => upscaler.run(input, output, { ...options, scale, window }),
    });
  } finally {
    upscaler.dispose();
  }
}
