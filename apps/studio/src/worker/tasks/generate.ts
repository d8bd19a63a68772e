import { createGenerator, type Latent } from '@limpid/gan';

import type { RequestOf } from '../../server/api.js';
import type { JobContext } from '../job-context.js';

interface Picture {
  readonly latent: Latent;
  readonly seed: number;
  readonly fineSeed?: number;
}

export async function generate(
  { seeds, truncation, label, mix, format }: RequestOf<'generate'>,
  context: JobContext,
): Promise<void> {
  const generator = await context.load(createGenerator);
  const options = { truncation, label };
  const { seeds: fineSeeds = [], fromRow } = mix ?? {};

  // Latents are cheap, and making them all first finds a wrong option before any drawing.
  const pictures: Picture[] = [];
  for (const seed of new Set([...seeds, ...fineSeeds])) {
    pictures.push({ seed, latent: await generator.latent(seed, options) });
  }
  for (const seed of new Set(seeds)) {
    for (const fineSeed of new Set(fineSeeds)) {
      const latent = await generator.mix(seed, fineSeed, { ...options, fromRow });
      pictures.push({ seed, fineSeed, latent });
    }
  }
  context.announce(generator, { rows: pictures[0].latent.rows.length, classes: generator.classes });

  for (const [index, { latent, seed, fineSeed }] of pictures.entries()) {
    const image = await generator.run(latent, { signal: context.signal });
    const suffix = fineSeed === undefined ? `seed-${seed}` : `seed-${seed}-with-${fineSeed}`;
    await context.addImage(image, { role: 'result', suffix, seed, fineSeed }, format);
    context.advance('working', { done: index + 1, total: pictures.length });
  }
}
