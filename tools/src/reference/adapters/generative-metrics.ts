import { INCEPTION_SIDE, InceptionV3 } from '@limpid/core/backbones';
import { msSsim } from '@limpid/metrics';
import {
  frechetDistance,
  inceptionScore,
  PatchSet,
  pathLengthScore,
  precisionAndRecall,
  slerp,
  slicedWasserstein,
  statisticsOf,
} from '@limpid/metrics/generative';
import { interpolate, mean, type Tensor4D, toChannelsFirst, toChannelsLast } from '@limpid/ops';

import type { ArrayAdapter, PlainArray, TensorAdapter } from '../adapter.js';
import { toPixels } from '../pixel-layout.js';

const source = 'open-mmlab/mmagic';

function rowsOf({ shape, data }: PlainArray): Float32Array[] {
  const width = shape[shape.length - 1];
  const values = Float32Array.from(data);
  return Array.from({ length: values.length / width }, (_, row) =>
    values.subarray(row * width, (row + 1) * width),
  );
}

const slicedDistance: ArrayAdapter = {
  source,
  type: 'SlicedWassersteinDistance',
  async compute({ real, fake, centers, directions }) {
    const [, levels] = centers.shape;
    const coordinates = rowsOf(centers);

    const sets: PatchSet[] = [];
    for (const [index, images] of [real, fake].entries()) {
      const taken = new Array<number>(levels).fill(0);
      const set = new PatchSet((level) => {
        const [columns, rows] = coordinates.slice(2 * (index * levels + level));
        const patch = taken[level]++;
        return [columns[patch], rows[patch]];
      });
      for (let image = 0; image < images.shape[0]; image++) {
        await set.add(toPixels(images, 255, image));
      }
      sets.push(set);
    }

    // A direction is a column of one repeat's matrix.
    const [, repeats, length, count] = directions.shape;
    const directionsOf = (level: number): Float32Array[] =>
      Array.from({ length: repeats * count }, (_, i) => {
        const first = (level * repeats + Math.floor(i / count)) * length * count + (i % count);
        return Float32Array.from({ length }, (_, row) => directions.data[first + row * count]);
      });

    const {
      levels: [level32, level16],
      mean: avg,
    } = await slicedWasserstein(sets[0], sets[1], directionsOf);
    return { level32, level16, avg };
  },
};

const inception: TensorAdapter = {
  source,
  type: 'InceptionV3',
  create() {
    const module = new InceptionV3('fid');
    return {
      module,
      run({ image }) {
        const resized = interpolate(toChannelsLast(image as Tensor4D), {
          size: INCEPTION_SIDE,
          mode: 'bilinear',
        });
        const { stages, pool } = module.call(resized);
        const [block0, block1] = stages.map((stage) => mean(stage, [1, 2]));
        return {
          block0,
          block1,
          block2: toChannelsFirst(stages[2]),
          pool,
          logits: module.fc.call(pool),
        };
      },
    };
  },
};

const onArrays: ArrayAdapter[] = [
  {
    source,
    type: 'FrechetInceptionDistance',
    compute: async ({ real, fake }) =>
      frechetDistance(await statisticsOf(rowsOf(real)), await statisticsOf(rowsOf(fake))),
  },
  {
    source,
    type: 'InceptionScore',
    compute({ probabilities }, { args }) {
      const score = inceptionScore(rowsOf(probabilities), args.splits as number);
      return { is: score.mean, is_std: score.deviation };
    },
  },
  {
    source,
    type: 'PrecisionAndRecall',
    compute: ({ real, fake }, { args }) =>
      precisionAndRecall(rowsOf(real), rowsOf(fake), { k: args.k as number }),
  },
  {
    source,
    type: 'PerceptualPathLength',
    compute: ({ distances }) => ({ ppl_score: pathLengthScore(distances.data) }),
  },
  {
    source,
    type: 'slerp',
    compute({ a, b, percent }) {
      const ends = rowsOf(b);
      const data = rowsOf(a).flatMap((start, row) => slerp(start, ends[row], percent.data[row]));
      return { output: { shape: a.shape, data } };
    },
  },
  {
    source,
    type: 'ms_ssim',
    compute({ a, b }) {
      const [count] = a.shape;
      const data = Array.from({ length: count }, (_, i) =>
        msSsim(toPixels(a, 255, i), toPixels(b, 255, i)),
      );
      return { output: { shape: [count], data } };
    },
  },
];

export const generativeMetricAdapters = [...onArrays, slicedDistance, inception];
