/** Search in USearch's graph of near neighbours (HNSW; Malkov and Yashunin). */
import { availableParallelism } from 'node:os';

import { LimpidError, reasonOf } from '@limpid/fileio/base';
import { describeBackend, Random } from '@limpid/ops';
import type { Index } from 'usearch';

import { countOf, type CropFeatures, type Neighbours } from '../data/match-arrays.js';
import { advance, type WorkOptions } from '../data/progress.js';
import { exactNeighbours, NearestLists, pickRows } from './exact-neighbours.js';

/** The share of the true neighbours that a trial must find. It leaves a margin over 0.95. */
const TRIAL_RECALL = 0.96;
const TRIAL_CROPS = 1000;
/** How many candidates a search keeps in hand, as multiples of `k`, or of 10 if that is more. */
const BREADTHS = [1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6, 7, 8, 10, 12, 16, 24, 32, 64];

const LINKS = 16;
const BUILD_BREADTH = 64;
const BATCH = 2048;
const LANDMARKS = 256;
/** So many crops enter the graph first, in random order, to link its distant parts. */
const SCAFFOLD = 4000;
/** Distances this close are a tie, whichever crop is found. */
const TIE = 1e-5;

/**
 * The neighbours of unit-length rows, with true distances. The search is as broad as a trial against
 * exact search shows that it must be. There is no result if no breadth finds enough.
 */
export async function approximateNeighbours(
  source: CropFeatures,
  target: CropFeatures,
  k: number,
  options: WorkOptions = {},
): Promise<{ neighbours: Neighbours; recall: number } | undefined> {
  const [sources, targets] = [countOf(source), countOf(target)];
  const from = (start: number): WorkOptions => ({
    signal: options.signal,
    onProgress: ({ done }) =>
      options.onProgress?.({ done: start + done, total: targets + sources }),
  });
  const index = await buildIndex(target, from(0));

  const trial = someRows(source, TRIAL_CROPS);
  const truth = await exactNeighbours(trial, target, k);
  for (const factor of BREADTHS) {
    const search = { index, target, k, breadth: Math.ceil(factor * Math.max(k, 10)) };
    const recall = recallOf(await searchAll(trial, search, { signal: options.signal }), truth);
    if (recall >= TRIAL_RECALL) {
      return { neighbours: await searchAll(source, search, from(targets)), recall };
    }
  }
  return undefined;
}

async function buildIndex(target: CropFeatures, options: WorkOptions): Promise<Index> {
  const { Index, MetricKind, ScalarKind } = await import('usearch').catch((cause: unknown) => {
    throw new LimpidError(
      `approximate search needs the package usearch, which did not load: ${reasonOf(cause).split('\n')[0]}\n` +
        'Run "npm install usearch", or pass --method exact, which is slower.',
      { cause },
    );
  });
  const index = new Index({
    dimensions: target.width,
    metric: MetricKind.IP,
    quantization: ScalarKind.BF16,
    connectivity: LINKS,
    expansion_add: BUILD_BREADTH,
    // It cannot be changed later, but a search is also as broad as the results asked of it.
    expansion_search: 1,
    multi: false,
  });

  const count = countOf(target);
  const scaffold = new Set(new Random('scaffold').permutation(count).subarray(0, SCAFFOLD));
  const rest = (await likeWithLike(target, target)).filter((row) => !scaffold.has(row));
  const order = Int32Array.from([...scaffold, ...rest]);

  for (let first = 0; first < count; first += BATCH) {
    await advance(options, first, count);
    const rows = order.subarray(first, first + BATCH);
    index.add(BigUint64Array.from(rows, BigInt), pickRows(target, rows).values, threads());
  }
  return index;
}

interface Search {
  readonly index: Index;
  readonly target: CropFeatures;
  readonly k: number;
  readonly breadth: number;
}

async function searchAll(
  source: CropFeatures,
  search: Search,
  options: WorkOptions,
): Promise<Neighbours> {
  const { index, target, k, breadth } = search;
  const order = await likeWithLike(source, target);
  const nearest = new NearestLists(order.length, k);
  const stranded: number[] = [];

  for (let first = 0; first < order.length; first += BATCH) {
    await advance(options, first, order.length);
    const rows = order.subarray(first, first + BATCH);
    // A lone query's result has no counts.
    const found: { keys: BigUint64Array; counts?: BigUint64Array } = index.search(
      pickRows(source, rows).values,
      breadth,
      threads(),
    );
    for (const [at, row] of rows.entries()) {
      if (Number(found.counts?.[at] ?? found.keys.length) < k) {
        stranded.push(row);
        continue;
      }
      for (let rank = 0; rank < k; rank++) {
        const key = Number(found.keys[at * breadth + rank]);
        nearest.offer(row, key, dot(source, row, target, key));
      }
    }
  }

  // Many equal crops, as of a blank sky, can form an island in the graph with too few to offer.
  const neighbours = nearest.finish();
  const rest = await exactNeighbours(pickRows(source, stranded), target, k, {
    signal: options.signal,
  });
  for (const [at, row] of stranded.entries()) {
    neighbours.indices.set(rest.indices.subarray(at * k, (at + 1) * k), row * k);
    neighbours.distances.set(rest.distances.subarray(at * k, (at + 1) * k), row * k);
  }
  return neighbours;
}

/** An order in which each crop finds in the cache the part of the graph that the last one used. */
async function likeWithLike(source: CropFeatures, target: CropFeatures): Promise<Int32Array> {
  const { indices: landmark } = await exactNeighbours(source, someRows(target, LANDMARKS), 1);
  return landmark.map((_, row) => row).sort((a, b) => landmark[a] - landmark[b]);
}

function someRows(features: CropFeatures, most: number): CropFeatures {
  return pickRows(features, new Random('rows').permutation(countOf(features)).subarray(0, most));
}

function dot(a: CropFeatures, rowOfA: number, b: CropFeatures, rowOfB: number): number {
  const { width, values: left } = a;
  const { values: right } = b;
  let sum = 0;
  for (let i = rowOfA * width, j = rowOfB * width, end = i + width; i < end; i++, j++) {
    sum += left[i] * right[j];
  }
  return sum;
}

function recallOf({ k, distances }: Neighbours, truth: Neighbours): number {
  const farthest = (at: number): number => truth.distances[at - (at % k) + k - 1];
  return (
    distances.filter((distance, at) => distance <= farthest(at) + TIE).length / distances.length
  );
}

/** USearch has a slot for each core, and fails with more threads than slots. */
function threads(): number {
  return Math.min(describeBackend().threads, availableParallelism());
}
