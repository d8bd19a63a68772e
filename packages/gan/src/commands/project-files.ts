import { interruptSignal, loadWithProgress, type TaskPackage } from '@limpid/core/command-kit';
import { planImages, processImages } from '@limpid/core/inference';

import { checkChoice } from '../model-choice.js';
import { checkFree, LATENT_EXTENSION } from './generate-outputs.js';
import { loadGenerator } from './load-generator.js';
import type { ProjectFlags } from './project.js';

const DISTANCE_DIGITS = 4;

export async function projectFiles(
  inputs: readonly string[],
  flags: ProjectFlags,
  tasks: readonly TaskPackage[],
): Promise<void> {
  const { space, loss, vgg16, steps, learningRate, seed } = flags;
  const signal = interruptSignal();
  const options = { space, loss, vgg16, steps, learningRate, seed, label: flags.class, signal };
  checkChoice(flags.model, 'generation');
  const plan = await planImages(inputs, flags, '-projected');

  const generator = await loadGenerator(flags, tasks);
  try {
    await loadWithProgress('vgg16', (onDownload) =>
      generator.projector.prepare(options, onDownload),
    );
    await processImages(plan, flags, {
      title: 'Projecting',
      sizeOf: () => ({ width: generator.width, height: generator.height }),
      signal,
      async run(input, onProgress, job) {
        const path = job.output + LATENT_EXTENSION;
        checkFree(path, flags);
        const found = await generator.project(input, { ...options, onProgress });
        await found.latent.save(path);

        const distance = Number(found.distance.toPrecision(DISTANCE_DIGITS));
        return { image: found.image, facts: { distance, latent: path } };
      },
    });
  } finally {
    generator.dispose();
  }
}
