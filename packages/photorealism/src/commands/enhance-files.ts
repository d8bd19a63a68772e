import { interruptSignal, type TaskPackage } from '@limpid/core/command-kit';
import { explainOtherTask, planImages, processImages } from '@limpid/core/inference';

import { createEnhancer, OUTPUT_SUFFIX } from '../enhancing/enhancer.js';
import { planFrames } from '../enhancing/frame-plan.js';
import type { EnhanceFlags } from './enhance.js';

export async function enhanceFiles(
  inputs: readonly string[],
  flags: EnhanceFlags,
  tasks: readonly TaskPackage[],
): Promise<void> {
  const { model = '', backend, threads, tile } = flags;
  const signal = interruptSignal();
  const plan = await planFrames(inputs, flags, (pictures) =>
    planImages(pictures, flags, OUTPUT_SUFFIX),
  );
  const enhancer = await createEnhancer({ model, backend, threads }).catch(
    explainOtherTask(model, 'photorealism', tasks),
  );

  try {
    await processImages(plan, flags, {
      title: 'Enhancing',
      sizeOf: ({ width, height }) => ({ width, height }),
      signal,
      async run(picture, onProgress, { input }) {
        const frame = { picture, ...plan.partnersOf(input) };
        return { image: await enhancer.run(frame, { tile, signal, onProgress }) };
      },
    });
  } finally {
    enhancer.dispose();
  }
}
