/** The metrics that look through Inception: FID, KID and the Inception score. */
import { INCEPTION_SIDE } from '@limpid/core/backbones';
import type { Metric, PixelArray, SampleSource } from '@limpid/core/contracts';
import { resize, toBytes } from '@limpid/core/pixels';
import { type Component, type ConfigPlace, defineComponent } from '@limpid/core/registry';
import { exists } from '@limpid/fileio/storage';
import {
  createInception,
  FeatureMoments,
  frechetDistance,
  type InceptionExtractor,
  type InceptionOptions,
  inceptionScore,
  kernelDistance,
} from '@limpid/metrics/generative';
import { z } from 'zod';

import {
  Counts,
  fakePicture,
  generativeMetric,
  noiseOptions,
  realOptions,
  sampleCount,
  translationOptions,
} from './generative-metric.js';
import { oncePerSubject, realStatistics } from './real-features.js';
import { rowMetric } from './row-metric.js';
import { SharedNetwork } from './shared-network.js';
import { readStatistics, writeStatistics } from './statistics-pickle.js';

const networkOptions = {
  inceptionStyle: z.enum(['StyleGAN', 'PyTorch', 'pytorch']).default('StyleGAN'),
  inceptionPath: z.string().nullish(),
};

const fidOptions = { ...networkOptions, ...realOptions, inceptionPkl: z.string().nullish() };

const scoreOptions = {
  ...networkOptions,
  fakeNums: sampleCount.default(50_000),
  splits: z.int().positive().default(10),
  resize: z.boolean().default(true),
  resizeMethod: z.enum(['bicubic', 'bilinear', 'nearest', 'box']).default('bicubic'),
  usePillowResize: z.boolean().default(true),
};

type Given<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>> &
  Pick<z.output<z.ZodObject<typeof translationOptions>>, 'prefix' | 'fakeNums' | 'fakeKey'>;

function sharedInception(
  { inceptionStyle, inceptionPath }: Given<typeof networkOptions>,
  pytorchStyle: InceptionOptions['style'] = 'pytorch',
): SharedNetwork<InceptionExtractor> {
  const style = inceptionStyle === 'StyleGAN' ? 'stylegan' : pytorchStyle;
  const pretrained = inceptionPath ?? undefined;
  return new SharedNetwork([style, pretrained], (signal) =>
    createInception({ style, pretrained, signal }),
  );
}

function fid(given: Given<typeof fidOptions>, source: SampleSource, place: ConfigPlace): Metric {
  const network = sharedInception(given);
  const counts = new Counts(place, 2);
  const pickle = given.inceptionPkl;

  const realOf = oncePerSubject(async (subject) => {
    const { extractor } = network;
    if (pickle && (await exists(pickle))) {
      return readStatistics(pickle, extractor.width);
    }
    const count = counts.real(given.realNums, subject);
    const statistics = await realStatistics({ subject, count, key: given.realKey, extractor });
    if (pickle) {
      await writeStatistics(pickle, statistics);
    }
    return statistics;
  });

  return generativeMetric(
    given,
    {
      scoreNames: ['fid', 'mean', 'cov'],
      source,
      plan(subject) {
        if (!pickle) {
          counts.real(given.realNums, subject);
        }
        return counts.fake(given.fakeNums, subject, source);
      },
      async start(subject) {
        const real = await realOf(subject);
        const moments = new FeatureMoments(network.extractor.width);
        return {
          async add(samples) {
            await moments.add(
              await network.features(samples.map((each) => fakePicture(each, given.fakeKey))),
            );
          },
          finish: async () => frechetDistance(await moments.statistics(), real),
        };
      },
    },
    network,
  );
}

const kidOptions = z.strictObject({
  ...noiseOptions,
  ...networkOptions,
  ...realOptions,
  subsets: z.int().positive().default(100),
  subsetSize: z.int().min(2).default(1000),
});

function kid(given: z.output<typeof kidOptions>, place: ConfigPlace): Metric {
  return rowMetric(given, {
    scoreNames: ['kid', 'kid_std'],
    source: given.sampleModel ?? 'orig',
    network: sharedInception(given),
    counts: new Counts(place, 2),
    async compare(real, fake, signal) {
      const { mean, deviation } = await kernelDistance(real, fake, { ...given, signal });
      return { kid: mean, kid_std: deviation };
    },
  });
}

function score(
  given: Given<typeof scoreOptions>,
  source: SampleSource,
  place: ConfigPlace,
): Metric {
  const network = sharedInception(given, 'torchvision');
  const counts = new Counts(place, 2 * given.splits);

  return generativeMetric(
    given,
    {
      scoreNames: ['is', 'is_std'],
      source,
      plan: (subject) => counts.fake(given.fakeNums, subject, source),
      start() {
        const probabilities: Float32Array[] = [];
        return Promise.resolve({
          async add(samples) {
            const pictures = samples.map((each) =>
              resizedForScore(fakePicture(each, given.fakeKey), given),
            );
            probabilities.push(
              ...(await network.extractor.probabilities(await network.features(pictures))),
            );
          },
          finish() {
            const { mean, deviation } = inceptionScore(probabilities, given.splits);
            return Promise.resolve({ is: mean, is_std: deviation });
          },
        });
      },
    },
    network,
  );
}

/** OpenCV's filters are those of PyTorch's `interpolate`, which MMagic uses without Pillow. */
function resizedForScore(picture: PixelArray, given: Given<typeof scoreOptions>): PixelArray {
  const size = { height: INCEPTION_SIDE, width: INCEPTION_SIDE };
  const filter = given.resizeMethod === 'box' ? 'area' : given.resizeMethod;
  if (!given.resize) {
    return picture;
  }
  return given.usePillowResize
    ? resize(toBytes(picture), size, { filter, like: 'pillow' })
    : resize(picture, size, { filter, like: 'opencv' });
}

const mmagic = { kind: 'metric', scope: 'mmagic' } as const;

export const inceptionMetrics: readonly Component[] = [
  defineComponent({
    ...mmagic,
    name: 'FrechetInceptionDistance',
    aliases: ['FID', 'FID-Full'],
    options: z.strictObject({ ...noiseOptions, ...fidOptions }),
    create: (given, context) => fid(given, given.sampleModel ?? 'orig', context),
  }),
  defineComponent({
    ...mmagic,
    name: 'TransFID',
    options: z.strictObject({ ...translationOptions, ...fidOptions }),
    create: (given, context) => fid(given, 'dataset', context),
  }),
  defineComponent({
    ...mmagic,
    name: 'InceptionScore',
    aliases: ['IS'],
    options: z.strictObject({ ...noiseOptions, ...scoreOptions }),
    create: (given, context) => score(given, given.sampleModel ?? 'orig', context),
  }),
  defineComponent({
    ...mmagic,
    name: 'TransIS',
    options: z.strictObject({ ...translationOptions, ...scoreOptions }),
    create: (given, context) => score(given, 'dataset', context),
  }),
  defineComponent({
    kind: 'metric',
    scope: 'limpid',
    name: 'KernelInceptionDistance',
    aliases: ['KID'],
    options: kidOptions,
    create: kid,
  }),
];
