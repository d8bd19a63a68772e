import { interruptSignal, loadWithProgress, type TaskPackage } from '@limpid/core/command-kit';
import { explainOtherTask, planImages, processImages, scaledSize } from '@limpid/core/inference';

import { createUpscaler } from '../upscaler.js';
import type { UpscaleFlags } from './upscale.js';

export async function upscaleFiles(
  inputs: readonly string[],
  flags: UpscaleFlags,
  tasks: readonly TaskPackage[],
): Promise<void> {
  const { model, backend, threads, tile, wrap, selfEnsemble } = flags;
  const signal = interruptSignal();
  const upscaler = await loadWithProgress(model ?? 'the model', (onProgress) =>
    createUpscaler({ model, backend, threads, signal, onProgress }),
  ).catch(explainOtherTask(model, 'sr', tasks));

  try {
    const scale = flags.scale ?? upscaler.scale;
    const options = { scale, tile, wrap, selfEnsemble, signal };
    await processImages(await planImages(inputs, flags, `-x${scale}`), flags, {
      title: 'Upscaling',
      sizeOf: (input) => scaledSize(input, scale),
      signal,
      run: async (input, onProgress) => ({
        image: await upscaler.run(input, { ...options, onProgress }),
      }),
    });
  } finally {
    upscaler.dispose();
  }
}
