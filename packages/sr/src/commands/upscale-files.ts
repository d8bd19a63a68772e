import { interruptSignal } from '@limpid/core/command-kit';

import { createUpscaler } from '../upscaler.js';
import { loadWithProgress, planImages, processImages } from './image-batch.js';
import type { UpscaleFlags } from './upscale.js';

export async function upscaleFiles(inputs: readonly string[], flags: UpscaleFlags): Promise<void> {
  const { model, backend, threads, tile, wrap, selfEnsemble } = flags;
  const signal = interruptSignal();
  const upscaler = await loadWithProgress(model ?? 'the model', (onProgress) =>
    createUpscaler({ model, backend, threads, signal, onProgress }),
  );

  try {
    const scale = flags.scale ?? upscaler.scale;
    const options = { scale, tile, wrap, selfEnsemble, signal };
    await processImages(await planImages(inputs, flags, `-x${scale}`), flags, {
      title: 'Upscaling',
      scale,
      signal,
      run: async (input, onProgress) => ({
        image: await upscaler.run(input, { ...options, onProgress }),
      }),
    });
  } finally {
    upscaler.dispose();
  }
}
