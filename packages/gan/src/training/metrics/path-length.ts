import { withLayerRandom } from '@limpid/core/nn';
import { ConfigError, defineComponent, placeWithin, unused } from '@limpid/core/registry';
import { createLpips, type LearnedMetric } from '@limpid/metrics';
import { pathLengthScore, slerp } from '@limpid/metrics/generative';
import {
  add,
  broadcastTo,
  clamp,
  div,
  flip,
  interpolate,
  lerp,
  narrow,
  Random,
  reshape,
  tensor,
  type Tensor2D,
  type Tensor4D,
  tidy,
} from '@limpid/ops';
import { z } from 'zod';

import { type Generator, isStyleGenerator, sampleLabels } from '../../networks/generator.js';
import { generativeMetric, noiseOptions } from './generative-metric.js';
import { ownSampling, type Sampling } from './own-sampling.js';

/** What LPIPS was trained near. A picture of twice this or more is reduced to it. */
const LPIPS_SIDE = 256;
const LEAST_SIDE = 16;

const options = z.strictObject({
  ...noiseOptions,
  crop: z.boolean().default(true),
  epsilon: z.number().positive().default(1e-4),
  space: z.enum(['W', 'Z']).default('W'),
  sampling: z.enum(['end', 'full']).default('end'),
  pretrained: z.string().optional(),
  latentDim: unused,
  realNums: unused,
  realKey: unused,
});

type Options = z.output<typeof options>;

/** How fast the picture changes along paths between latents (Karras et al., 2019). */
export const perceptualPathLength = defineComponent({
  kind: 'metric',
  scope: 'mmagic',
  name: 'PerceptualPathLength',
  aliases: ['PPL'],
  options,

  create(given, context) {
    let lpips: LearnedMetric | undefined;
    const load = async (signal?: AbortSignal): Promise<LearnedMetric> =>
      (lpips ??= await createLpips({ net: 'vgg', pretrained: given.pretrained, signal }));

    const scoring = ownSampling({
      scoreNames: ['ppl_score'],
      count: given.fakeNums,
      weights: given.sampleModel,
      place: context,
      accept(generator) {
        if (given.space === 'W' && !isStyleGenerator(generator)) {
          throw new ConfigError(
            placeWithin(context, 'space'),
            'is W, but the generator has no mapping network. Set it to Z.',
          );
        }
        const least = given.crop ? 2 * LEAST_SIDE : LEAST_SIDE;
        if ('outScale' in generator && Number(generator.outScale) < least) {
          throw new ConfigError(context, `needs pictures of at least ${least} pixels, for VGG16.`);
        }
        return generator;
      },
      async score(sampling) {
        const metric = await load();
        const random = new Random('path length');
        const distances: number[] = [];

        for await (const count of sampling.batches()) {
          const steps = tidy(() => {
            const [from, to] = drawSteps(sampling, count, given, random);
            return metric.call(
              forLpips(from, sampling.generator, given),
              forLpips(to, sampling.generator, given),
            );
          });
          const values = await steps.data().finally(() => steps.dispose());
          distances.push(...Array.from(values, (value) => value / given.epsilon ** 2));
        }
        return { ppl_score: pathLengthScore(distances) };
      },
    });

    return generativeMetric(given, scoring, {
      async prepare({ signal } = {}) {
        await load(signal);
      },
      dispose() {
        lpips?.dispose();
        lpips = undefined;
      },
    });
  },
});

/** The pictures at both ends of one small step on each of `count` paths. */
function drawSteps(
  { generator, growth }: Sampling<Generator>,
  count: number,
  { space, sampling, epsilon }: Options,
  random: Random,
): Tensor4D[] {
  const { noiseSize } = generator;
  const conditions = { labels: sampleLabels(generator, count, random), growth };
  const drawEnds = (): number[][] =>
    Array.from({ length: count }, () => Array.from({ length: noiseSize }, () => random.normal()));
  const [starts, ends] = [drawEnds(), drawEnds()];
  const places = starts.map(() => (sampling === 'full' ? random.uniform() : 0));
  const toNoise = (rows: number[][]): Tensor2D => tensor(rows.flat(), [count, noiseSize]);

  const picturesAt = (shares: number[]): Tensor4D => {
    if (space === 'W' && isStyleGenerator(generator)) {
      const [from, to] = [starts, ends].map((rows) => generator.map(toNoise(rows), conditions));
      const latents = reshape(lerp(from, to, tensor(shares, [count, 1])), [count, 1, -1]);
      const rows = broadcastTo(latents, [count, generator.numLatents, from.shape[1]]);
      return generator.synthesize(rows, conditions);
    }
    // Only a mapping network normalises its input, so the path keeps the usual length of noise.
    const path = shares.map((share, i) =>
      slerp(starts[i], ends[i], share).map((value) => value * Math.sqrt(noiseSize)),
    );
    return generator.call(toNoise(path), conditions);
  };

  // Both ends of a step get the same noise in each layer.
  const seed = random.uniform();
  return [0, epsilon].map((step) =>
    withLayerRandom(new Random('layers', String(seed)), () =>
      picturesAt(places.map((place) => place + step)),
    ),
  );
}

/** The crop is the face of an aligned portrait. */
function forLpips(images: Tensor4D, { channelOrder }: Generator, { crop }: Options): Tensor4D {
  const [down, across] = [1, 2].map((axis) => Math.floor(images.shape[axis] / 8));
  const seen = crop
    ? narrow(narrow(images, 1, 3 * down, 4 * down), 2, 2 * across, 4 * across)
    : images;
  const sized =
    seen.shape[1] >= 2 * LPIPS_SIDE
      ? interpolate(seen, { size: LPIPS_SIDE, mode: 'bilinear' })
      : seen;
  return clamp(div(add(channelOrder === 'BGR' ? flip(sized, 3) : sized, 1), 2), 0, 1);
}
