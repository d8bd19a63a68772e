import type { PixelArray } from '@limpid/core/contracts';
import { ConfigError, defineComponent, unused } from '@limpid/core/registry';
import { rotationError, translationError } from '@limpid/metrics/generative';
import { Random, tidy } from '@limpid/ops';
import { z } from 'zod';

import { sampleLabels, sampleNoise } from '../../networks/generator.js';
import { StyleGAN3Generator } from '../../networks/stylegan3/generator.js';
import { generativeMetric, noiseOptions, sampleModel } from './generative-metric.js';
import { ownSampling, type Sampling } from './own-sampling.js';

/** Pictures run from -1 to 1. */
const PEAK = 2;
const IDENTITY = [1, 0, 0, 0, 1, 0, 0, 0, 1];

const settings = z
  .strictObject({
    computeEqtInt: z.boolean().default(false),
    computeEqtFrac: z.boolean().default(false),
    computeEqr: z.boolean().default(false),
    /** As a share of the side, and of half a turn. */
    translateMax: z.number().positive().max(0.5).default(0.125),
    rotateMax: z.number().positive().default(1),
  })
  .refine(
    (given) => given.computeEqtInt || given.computeEqtFrac || given.computeEqr,
    'asks for no score. Set compute_eqt_int, compute_eqt_frac or compute_eqr.',
  );

/** A move of the generator's input, with the error of the picture that it gives. */
interface Move {
  readonly transform: number[];
  errorOf(original: PixelArray, moved: PixelArray): number;
}

type MoveDrawer = (side: number, random: Random) => Move;

/** The PSNR between a moved picture and the picture of a moved input (Karras et al., 2021). */
export const equivariance = defineComponent({
  kind: 'metric',
  scope: 'mmagic',
  name: 'Equivariance',
  aliases: ['EQ'],
  options: z.strictObject({
    ...noiseOptions,
    // MMagic's spelling, in this metric alone.
    sampleMode: sampleModel.optional(),
    eqCfg: settings,
    realNums: unused,
    realKey: unused,
  }),

  create(given, context) {
    const { computeEqtInt, computeEqtFrac, computeEqr, translateMax, rotateMax } = given.eqCfg;
    const moves = {
      ...(computeEqtInt && { eqt_int: shift(translateMax, Math.round) }),
      ...(computeEqtFrac && { eqt_frac: shift(translateMax, (pixels) => pixels) }),
      ...(computeEqr && { eqr: turn(rotateMax) }),
    };

    const scoring = ownSampling({
      scoreNames: Object.keys(moves),
      count: given.fakeNums,
      weights: given.sampleMode ?? given.sampleModel,
      place: context,
      accept(generator) {
        if (!(generator instanceof StyleGAN3Generator)) {
          throw new ConfigError(context, 'needs a StyleGAN3 generator, whose input can be moved.');
        }
        return generator;
      },
      score: (sampling) => scoreMoves(sampling, moves),
    });
    return generativeMetric(given, scoring);
  },
});

function shift(most: number, snap: (pixels: number) => number): MoveDrawer {
  return (side, random) => {
    const [right, down] = [0, 1].map(() => snap(side * random.uniform(-most, most)));
    return {
      transform: [1, 0, -right / side, 0, 1, -down / side, 0, 0, 1],
      errorOf: (original, moved) => translationError(original, moved, right, down),
    };
  };
}

function turn(most: number): MoveDrawer {
  return (_side, random) => {
    const angle = Math.PI * random.uniform(-most, most);
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    return {
      transform: [cos, -sin, 0, sin, cos, 0, 0, 0, 1],
      errorOf: (original, moved) => rotationError(original, moved, angle),
    };
  };
}

async function scoreMoves(
  sampling: Sampling<StyleGAN3Generator>,
  moves: Readonly<Record<string, MoveDrawer>>,
): Promise<Record<string, number>> {
  const { generator } = sampling;
  const random = new Random('equivariance');
  const totals = new Map(Object.keys(moves).map((name) => [name, 0]));
  let drawn = 0;

  for await (const count of sampling.batches()) {
    const draw = (transform: number[]): Promise<PixelArray[]> =>
      picturesOf(generator, count, new Random('equivariance', drawn), transform);
    const originals = await draw(IDENTITY);

    for (const [name, drawMove] of Object.entries(moves)) {
      const move = drawMove(generator.outScale, random);
      const errors = (await draw(move.transform)).map((moved, i) =>
        move.errorOf(originals[i], moved),
      );
      totals.set(
        name,
        errors.reduce((sum, error) => sum + error, totals.get(name)!),
      );
    }
    drawn += count;
  }
  return Object.fromEntries(
    [...totals].map(([name, total]) => [name, 10 * Math.log10((PEAK ** 2 * drawn) / total)]),
  );
}

async function picturesOf(
  generator: StyleGAN3Generator,
  count: number,
  random: Random,
  transform: number[],
): Promise<PixelArray[]> {
  const labels = sampleLabels(generator, count, random);
  const images = tidy(() =>
    generator.call(sampleNoise(generator, count, random), { labels, transform }),
  );
  const values = await images.data<'float32'>().finally(() => images.dispose());
  const size = values.length / count;
  return Array.from({ length: count }, (_, index) => ({
    shape: images.shape.slice(1),
    data: values.subarray(index * size, (index + 1) * size),
  }));
}
