/** When a progressive GAN grows, by the number of real images that it has seen. */
import { z } from 'zod';

import type { Growth } from '../../networks/generator.js';
import { byScale } from './by-scale.js';

const THOUSAND = 1000;

export const scheduleOptions = {
  /** The thousands of images at each scale, its fading in included. The last scale never ends. */
  nkimgsPerScale: byScale(z.number().positive()).refine((lengths) => {
    const scales = [...lengths.keys()];
    const doubles = scales.every((scale, index) => scale === scales[0] * 2 ** index);
    return doubles && Number.isInteger(Math.log2(scales[0]));
  }, 'its keys must be powers of 2 with none left out, such as 8, 16 and 32'),
  transitionKimgs: z.number().nonnegative().default(600),
};

export type Schedule = z.output<z.ZodObject<typeof scheduleOptions>>;

export function growthAfter(images: number, { nkimgsPerScale, transitionKimgs }: Schedule): Growth {
  let growth!: Growth;
  let start = 0;
  for (const [scale, thousands] of nkimgsPerScale) {
    if (images >= start) {
      const fades = start > 0 && transitionKimgs > 0;
      const faded = fades ? (images - start) / (transitionKimgs * THOUSAND) : 1;
      growth = { scale, transitionWeight: Math.min(faded, 1) };
    }
    start += Math.max(Math.round(thousands * THOUSAND), 1);
  }
  return growth;
}
