// `find-knn` against faiss.
import { join } from 'node:path';

import { useBackend } from '@limpid/ops';
import { writeCropFeatures } from '@limpid/photorealism/data';

import type { Benchmark, BenchOptions, Outcome } from '../benchmark.js';
import { cropFeatures, FEATURE_WIDTH } from '../crop-features.js';
import { limpidSide, peerSide, race } from '../race.js';

const K = 10;
const LEAST_RECALL = 0.95;
const SETS = ['source', 'target'];

/** On this work faiss's inverted lists are faster than its graph, `HNSW16`. */
export const neighbours: Benchmark = {
  name: 'neighbours',
  async *run(options) {
    const [count, lists] = options.quick ? [2000, 16] : [200_000, 1024];
    yield await raceSearch(count, 'approximate', `IVF${lists},Flat`, options);
  },
};

/** `Flat` is the index that EPE's authors use. */
export const exactNeighbours: Benchmark = {
  name: 'neighbours-exact',
  async *run(options) {
    yield await raceSearch(options.quick ? 200 : 20_000, 'exact', 'Flat', options);
  },
};

async function raceSearch(
  count: number,
  method: string,
  index: string,
  options: BenchOptions,
): Promise<Outcome> {
  await useBackend('native', { threads: options.threads });
  const files = SETS.map((set) => join(options.folder, `${set}.npz`));
  for (const [at, set] of SETS.entries()) {
    await writeCropFeatures(files[at], { width: FEATURE_WIDTH, values: cropFeatures(set, count) });
  }

  const sides = [
    limpidSide('neighbours'),
    peerSide(`faiss ${index}`, 'faiss_neighbours', ['numpy', 'faiss-cpu']),
  ];
  const title = `${K} neighbours for ${count} crops among ${count}, ${method}`;
  const job = { files, method, index, k: K, leastRecall: LEAST_RECALL };
  // Two approximate searches miss different neighbours. Each side checks its own recall.
  return race({ title, sides, job, tolerance: method === 'exact' ? 1e-5 : 0.05 }, options);
}
