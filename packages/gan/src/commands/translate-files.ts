import { interruptSignal, loadWithProgress, type TaskPackage } from '@limpid/core/command-kit';
import { explainOtherTask, planImages, processImages } from '@limpid/core/inference';

import { ImageTranslator } from '../translation/translator.js';
import { workingSize } from '../translation/working-size.js';
import type { TranslateFlags } from './translate.js';

export async function translateFiles(
  inputs: readonly string[],
  flags: TranslateFlags,
  tasks: readonly TaskPackage[],
): Promise<void> {
  const { model, backend, threads, size, seed, tile } = flags;
  const signal = interruptSignal();
  const translator = await loadWithProgress(model ?? 'the model', (onProgress) =>
    ImageTranslator.load({ model, backend, threads, signal, onProgress }),
  ).catch(explainOtherTask(model, 'gan', tasks));

  try {
    const to = translator.resolve(flags.to);
    // The domain's name comes from the weights file.
    const suffix = `-${to.replace(/[^\p{L}\p{N}_-]/gu, '_')}`;
    await processImages(await planImages(inputs, flags, suffix), flags, {
      title: 'Translating',
      sizeOf: (input) => workingSize(input, size),
      signal,
      run: async (input, onProgress) => ({
        image: await translator.run(input, { to, size, seed, tile, signal, onProgress }),
      }),
    });
  } finally {
    translator.dispose();
  }
}
