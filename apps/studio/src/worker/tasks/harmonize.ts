import { createHarmonizer, readImage } from '@limpid/harmonization';

import type { RequestOf } from '../../server/api.js';
import type { JobContext } from '../job-context.js';

export async function harmonize(
  { image: id, mask, cutOut, position, mode, chunk, format }: RequestOf<'harmonize'>,
  context: JobContext,
): Promise<void> {
  const harmonizer = await context.load(createHarmonizer);
  const image = await readImage(context.pathOf(id));
  context.announce(image);

  const result = await harmonizer.run(image, {
    ...context.running,
    mask: mask && context.pathOf(mask),
    cutOut: cutOut && context.pathOf(cutOut),
    position,
    mode,
    chunk,
    onChunk: context.addTile,
  });

  context.advance('saving');
  await context.addImage(result, { role: 'result', suffix: 'harmonized' }, format);
}
