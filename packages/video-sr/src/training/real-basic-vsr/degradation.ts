/** The form that MMagic's random degradations share. */
import { arrayOf, type PixelArray } from '@limpid/core/contracts';
import { framesOf, isClip, stackFrames } from '@limpid/core/pixels';
import { type Component, defineComponent } from '@limpid/core/registry';
import { keyList, probability } from '@limpid/engine/data';
import type { Random } from '@limpid/ops/random';
import { z } from 'zod';

/** Every degradation's `params` have the chance that it is applied. */
export const degradationParams = z.strictObject({ prob: probability.default(1) });

type Degrade<Params> = (
  frames: readonly PixelArray[],
  params: Params,
  random: Random,
) => PixelArray[] | Promise<PixelArray[]>;

/** A transform of `keys`, each a clip or an image, with settings in `params`. */
export function defineDegradation<Params extends { prob: number }>(
  name: string,
  params: z.ZodType<Params>,
  degrade: Degrade<Params>,
): Component {
  return defineComponent({
    kind: 'transform',
    scope: 'mmagic',
    name,
    options: z.strictObject({ keys: keyList, params }),

    create: (given) => async (sample, random) => {
      const arrays = { ...sample.arrays };
      for (const key of random.chance(given.params.prob) ? given.keys : []) {
        const pixels = arrayOf(sample, key);
        const frames = await degrade(framesOf(pixels), given.params, random);
        arrays[key] = isClip(pixels) ? stackFrames(frames) : frames[0];
      }
      return { arrays, meta: sample.meta };
    },
  });
}

/** A check that a list of choices has as many chances, to pass to `refine`. */
export function oneChanceEach<Params>(
  listsOf: (params: Params) => [choices: readonly unknown[], chances: readonly number[]],
  key: string,
): [check: (params: Params) => boolean, message: string] {
  return [
    (params) => {
      const [choices, chances] = listsOf(params);
      return choices.length === chances.length;
    },
    `${key} needs one chance for each choice`,
  ];
}
