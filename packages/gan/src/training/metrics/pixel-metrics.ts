/** PGGAN's two metrics, which need no pretrained network. */
import { nameOf, type PixelArray, type Subject } from '@limpid/core/contracts';
import { resize, toBytes } from '@limpid/core/pixels';
import { ConfigError, defineComponent, placeWithin } from '@limpid/core/registry';
import { msSsim } from '@limpid/metrics';
import {
  levelHeights,
  PatchSet,
  randomCentres,
  randomDirections,
  slicedWasserstein,
} from '@limpid/metrics/generative';
import { Random } from '@limpid/ops';
import { z } from 'zod';

import { BaseGAN } from '../trainers/base-gan.js';
import {
  Counts,
  fakePicture,
  generativeMetric,
  noiseOptions,
  realOptions,
  realPicture,
} from './generative-metric.js';

const side = z.int().min(16);

export const slicedWassersteinDistance = defineComponent({
  kind: 'metric',
  scope: 'mmagic',
  name: 'SlicedWassersteinDistance',
  aliases: ['SWD'],
  options: z.strictObject({
    ...noiseOptions,
    realKey: realOptions.realKey,
    imageShape: z.tuple([z.literal([1, 3]), side, side]),
  }),

  create(given, context) {
    const [, height, width] = given.imageShape;
    const levels = levelHeights(height).map(String);
    const counts = new Counts(context, 1);
    const source = given.sampleModel ?? 'best';

    const checked = (picture: PixelArray, name: string): PixelArray => {
      if (picture.shape[0] !== height || picture.shape[1] !== width) {
        const problem = `says ${width}×${height}, but ${name} is ${picture.shape[1]}×${picture.shape[0]}.`;
        throw new ConfigError(placeWithin(context, 'image_shape'), problem);
      }
      return picture;
    };

    return generativeMetric(given, {
      scoreNames: [...levels, 'avg'],
      source,
      plan: (subject) =>
        counts.fake(counts.real(given.fakeNums, subject, 'fake_nums'), subject, source),

      async start(subject) {
        // The same draws each time, so that the curve moves only with the model.
        const random = new Random('sliced Wasserstein');
        const [real, fake] = [
          new PatchSet(randomCentres(random)),
          new PatchSet(randomCentres(random)),
        ];
        for await (const samples of subject.real(this.plan(subject))) {
          for (const sample of samples) {
            await real.add(checked(realPicture(sample, given.realKey), nameOf(sample)));
          }
        }

        return {
          async add(samples) {
            for (const sample of samples) {
              const picture = fakePicture(sample, given.fakeKey);
              const grown = isGrowing(subject)
                ? resize(picture, { height, width }, { filter: 'nearest' })
                : picture;
              await fake.add(checked(toBytes(grown), "the generator's picture"));
            }
          },
          async finish() {
            const distances = await slicedWasserstein(
              real,
              fake,
              randomDirections(random),
              subject.signal,
            );
            const named = levels.map((name, level) => [name, distances.levels[level]] as const);
            return { ...Object.fromEntries(named), avg: distances.mean };
          },
        };
      },
    });
  },
});

function isGrowing({ model }: Subject): boolean {
  return model instanceof BaseGAN && model.growth() !== undefined;
}

/** The mean likeness of pairs of samples. A generator that has collapsed scores near 1. */
export const multiScaleStructureSimilarity = defineComponent({
  kind: 'metric',
  scope: 'mmagic',
  name: 'MultiScaleStructureSimilarity',
  aliases: ['MS_SSIM'],
  options: z.strictObject(noiseOptions),

  create(given, context) {
    const source = given.sampleModel ?? 'best';
    return generativeMetric(given, {
      scoreNames: ['avg'],
      source,
      plan: (subject) => new Counts(context, 2).fake(given.fakeNums, subject, source),

      start() {
        const waiting: PixelArray[] = [];
        let [total, pairs] = [0, 0];
        return Promise.resolve({
          add(samples) {
            waiting.push(...samples.map((each) => toBytes(fakePicture(each, given.fakeKey))));
            for (; waiting.length >= 2; pairs++) {
              const [a, b] = waiting.splice(0, 2);
              total += msSsim(a, b);
            }
          },
          finish: () => Promise.resolve({ avg: total / pairs }),
        });
      },
    });
  },
});
