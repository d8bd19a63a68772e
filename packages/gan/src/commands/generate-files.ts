import { interruptSignal, ProgressBar, type TaskPackage } from '@limpid/core/command-kit';
import { LimpidError } from '@limpid/fileio/base';

import type { LoadedGenerator } from '../generation/image-generator.js';
import { checkChoice } from '../model-choice.js';
import type { GenerateFlags } from './generate.js';
import { drawAnimation } from './generate-animation.js';
import { drawPictures } from './generate-pictures.js';
import type { Request } from './generate-request.js';
import { drawGrid, drawMixingSheet } from './generate-sheets.js';
import { loadGenerator } from './load-generator.js';

/** Flags that mean nothing without another. */
const NEEDS = {
  columns: 'grid',
  mixFrom: 'mix',
  steps: 'interpolate',
  once: 'interpolate',
  fps: 'interpolate',
  codec: 'interpolate',
} as const;

export async function generateFiles(
  latents: readonly string[],
  flags: GenerateFlags,
  tasks: readonly TaskPackage[],
): Promise<void> {
  const { output, truncation, noise, seeds = latents.length > 0 ? [] : [0] } = flags;
  checkChoice(flags.model, 'generation');
  if (!output) {
    throw new LimpidError('there is no output. Name an image or a folder with -o.');
  }
  for (const [flag, needed] of Object.entries(NEEDS)) {
    if (flags[flag as keyof typeof NEEDS] !== undefined && flags[needed] === undefined) {
      const name = flag.replace(/[A-Z]/, (capital) => `-${capital.toLowerCase()}`);
      throw new LimpidError(`--${name} has no effect without --${needed}`);
    }
  }

  const loaded: LoadedGenerator[] = [];
  const request: Request = {
    sources: [...latents, ...seeds],
    output,
    flags,
    options: { label: flags.class, truncation, noise, signal: interruptSignal() },
    bar: new ProgressBar('Generating'),
    async load() {
      const generator = await loadGenerator(flags, tasks);
      loaded.push(generator);
      generator.sampler.checkOptions(request.options);
      return generator;
    },
  };

  try {
    await drawerFor(flags)(request);
  } finally {
    request.bar.clear();
    loaded.forEach((generator) => generator.dispose());
  }
}

function drawerFor({ grid, mix, interpolate }: GenerateFlags): (request: Request) => Promise<void> {
  if (interpolate) {
    return drawAnimation;
  }
  if (mix) {
    return drawMixingSheet;
  }
  return grid ? drawGrid : drawPictures;
}
