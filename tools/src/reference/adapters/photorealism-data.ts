import { join } from 'node:path';

import { type Tensor4D, toChannelsFirst, toChannelsLast } from '@limpid/ops';
import {
  computeCropWeights,
  type Crop,
  type CropFeatures,
  type Match,
  MatchSampler,
  type Neighbours,
  readCropFeatures,
  readCropWeights,
  readMatches,
} from '@limpid/photorealism/data';
import {
  type Candidates,
  type ColourStatistics,
  filterMatches,
  findNeighbours,
  loadCropEncoder,
  loadGBufferFaker,
  readCandidates,
} from '@limpid/photorealism/matching';

import type { Adapter, PretrainedAdapter, TableAdapter } from '../adapter.js';

function encoderAdapter(type: string, load: typeof loadCropEncoder): PretrainedAdapter {
  return {
    source: 'isl-org/PhotorealismEnhancement',
    type,
    async load(vgg16, { args }) {
      const encoder = await load({ vgg16 });
      const colours = args as unknown as ColourStatistics;
      return {
        run: ({ img }) => toChannelsFirst(encoder.encode(toChannelsLast(img as Tensor4D), colours)),
        dispose: () => encoder.dispose(),
      };
    },
  };
}

type CropRow = [path: string, r0: number, r1: number, c0: number, c1: number];

interface MatchingTable {
  k: number;
  maxDistance: number;
  sourceFeatures: number[][];
  targetFeatures: number[][];
  sourceCrops: CropRow[];
  targetCrops: CropRow[];
  ind: number[][];
  dist: number[][];
  matches: [CropRow, CropRow][];
  weights: number[];
  draws: [uniform: number, index: number][];
}

const matching: TableAdapter<MatchingTable> = {
  table: 'matching',
  // The distances were computed in float32, and rounded to seven places.
  tolerance: { relative: 0, absolute: 1e-6 },
  rows(table, folder) {
    const { k, maxDistance, weights, draws } = table;
    const file = (name: string): string => join(folder, 'matching', name);
    const neighbours = { indices: table.ind.flat(), distances: table.dist.flat() };
    const matches = table.matches.map(([source, target]): Match => ({
      source: toCrop(source),
      target: toCrop(target),
    }));

    const search = (): Promise<Neighbours> =>
      findNeighbours(toFeatures(table.sourceFeatures), toFeatures(table.targetFeatures), { k });
    const searchFiles = async (): Promise<Neighbours> =>
      findNeighbours(
        await readCropFeatures(file('crop_source.npz')),
        await readCropFeatures(file('crop_target.npz')),
        { k },
      );
    const stored = (): Promise<Candidates> =>
      readCandidates(file('knn.npz'), file('crop_source.csv'), file('crop_target.csv'));
    const crops = {
      sourceCrops: table.sourceCrops.map(toCrop),
      targetCrops: table.targetCrops.map(toCrop),
    };

    return [
      { name: 'neighbours', expected: neighbours, actual: async () => toLists(await search()) },
      {
        name: 'neighbours from files',
        expected: neighbours,
        actual: async () => toLists(await searchFiles()),
      },
      {
        name: 'knn.npz',
        expected: neighbours,
        actual: async () => toLists((await stored()).neighbours),
      },
      {
        name: 'matches',
        expected: matches,
        actual: async () => filterMatches({ ...crops, neighbours: await search() }, maxDistance),
      },
      {
        name: 'matches from files',
        expected: matches,
        actual: async () => filterMatches(await stored(), maxDistance),
      },
      {
        name: 'matched_crops.csv',
        expected: matches,
        actual: () => readMatches(file('matched_crops.csv')),
      },
      {
        name: 'weights',
        expected: weights,
        actual: () => [...computeCropWeights(matches.map(({ source }) => source))],
      },
      {
        name: 'crop_weights.npz',
        expected: weights,
        actual: async () => [...(await readCropWeights(file('crop_weights.npz')))],
      },
      ...draws.map(([uniform, index]) => ({
        name: `draw ${uniform}`,
        expected: index,
        actual: () => new MatchSampler(weights).pick(uniform),
      })),
    ];
  },
};

function toFeatures(rows: number[][]): CropFeatures {
  return { width: rows[0].length, values: Float32Array.from(rows.flat()) };
}

function toCrop([path, top, bottom, left, right]: CropRow): Crop {
  return { path, top, left, height: bottom - top, width: right - left };
}

function toLists({ indices, distances }: Neighbours): Record<string, number[]> {
  return { indices: [...indices], distances: [...distances] };
}

export const photorealismDataAdapters: Adapter[] = [
  encoderAdapter('VGG16', loadCropEncoder),
  encoderAdapter('generate_fake_gbuffers', loadGBufferFaker),
  matching,
];
