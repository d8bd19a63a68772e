/**
 * Search through USearch's graph of near neighbours (HNSW; Malkov and Yashunin).
 *
 * Crops are taken in groups of like ones. The graph proposes candidates for each, and then the whole
 * group is compared exactly with all that any member was given. One's find is often another's miss,
 * and a matrix product costs far less than walking more of the graph.
 */
import { availableParallelism } from 'node:os';

import { LimpidError, reasonOf } from '@limpid/fileio/base';
import { describeBackend, Random } from '@limpid/ops';
import type { Index } from 'usearch';

import { countOf, type CropFeatures, type Neighbours } from '../data/match-arrays.js';
import { advance, type WorkOptions } from '../data/progress.js';
import { exactNeighbours, pickRows } from './exact-neighbours.js';

/** The share of the true neighbours that a trial must find. It leaves a margin over 0.95. */
const TRIAL_RECALL = 0.965;
const TRIAL_GROUPS = 32;
const JUDGED_PER_GROUP = 16;
/** The candidates for each crop, as multiples of `k`, or of 10 if that is more. */
const BREADTHS = [1, 1.5, 2, 3, 5, 8, 12, 20, 32];

const LINKS = 16;
const BUILD_BREADTH = 32;
const BUILD_BATCH = 2048;
const GROUP = 256;
const LANDMARKS = 256;
/** Distances this close are a tie, whichever crop is found. */
const TIE = 1e-5;

interface Search {
  readonly source: CropFeatures;
  readonly target: CropFeatures;
  readonly index: Index;
  readonly k: number;
}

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
  const index = await createIndex(target.width);
  const landmarks = pickRows(target, shuffled(targets).subarray(0, LANDMARKS));

  let done = 0;
  for (const rows of await groupsOfLike(target, landmarks, BUILD_BATCH)) {
    await advance(options, (done += rows.length), targets + sources);
    index.add(BigUint64Array.from(rows, BigInt), pickRows(target, rows).values, threads());
  }

  const search = { source, target, index, k };
  const groups = await groupsOfLike(source, landmarks, GROUP);
  const enough = await findBreadth(groups, search, { signal: options.signal });
  if (!enough) {
    return undefined;
  }

  const [indices, distances] = [new Int32Array(sources * k), new Float32Array(sources * k)];
  for (const rows of groups) {
    await advance(options, (done += rows.length), targets + sources);
    const found = await searchGroup(rows, enough.breadth, search);
    for (const [at, row] of rows.entries()) {
      indices.set(found.indices.subarray(at * k, (at + 1) * k), row * k);
      distances.set(found.distances.subarray(at * k, (at + 1) * k), row * k);
    }
  }
  return { neighbours: { k, indices, distances }, recall: enough.recall };
}

async function createIndex(dimensions: number): Promise<Index> {
  const { Index, MetricKind, ScalarKind } = await import('usearch').catch((cause: unknown) => {
    throw new LimpidError(
      `approximate search needs the package usearch, which did not load: ${reasonOf(cause).split('\n')[0]}\n` +
        'Run "npm install usearch", or pass --method exact, which is slower.',
      { cause },
    );
  });
  return new Index({
    dimensions,
    metric: MetricKind.IP,
    quantization: ScalarKind.BF16,
    connectivity: LINKS,
    expansion_add: BUILD_BREADTH,
    // It cannot be changed later, but a search is also as broad as the results asked of it.
    expansion_search: 1,
    multi: false,
  });
}

/** Rows in the order of their nearest landmarks, which also keeps the part of the graph in use cached. */
async function groupsOfLike(
  features: CropFeatures,
  landmarks: CropFeatures,
  size: number,
): Promise<Int32Array[]> {
  const { indices: landmark } = await exactNeighbours(features, landmarks, 1);
  const order = landmark.map((_, row) => row).sort((a, b) => landmark[a] - landmark[b]);
  return Array.from({ length: Math.ceil(order.length / size) }, (_, at) =>
    order.subarray(at * size, (at + 1) * size),
  );
}

async function searchGroup(
  rows: Int32Array,
  breadth: number,
  { source, target, index, k }: Search,
): Promise<Neighbours> {
  const queries = pickRows(source, rows);
  // A lone query's result has no counts.
  const { keys, counts }: { keys: BigUint64Array; counts?: BigUint64Array } = index.search(
    queries.values,
    breadth,
    threads(),
  );
  const proposed = keys.filter(
    (_, at) => !counts || at % breadth < counts[Math.floor(at / breadth)],
  );
  const pool = Int32Array.from(new Set(proposed), Number).sort();

  // Many equal crops, as of a blank sky, can form an island in the graph with too few to offer.
  if (pool.length < k) {
    return exactNeighbours(queries, target, k);
  }
  const found = await exactNeighbours(queries, pickRows(target, pool), k);
  return { ...found, indices: found.indices.map((at) => pool[at]) };
}

async function findBreadth(
  groups: readonly Int32Array[],
  search: Search,
  options: WorkOptions,
): Promise<{ breadth: number; recall: number } | undefined> {
  const { source, target, k } = search;
  const trials = Array.from(shuffled(groups.length).subarray(0, TRIAL_GROUPS), (at) => ({
    rows: groups[at],
    judged: [...shuffled(groups[at].length).subarray(0, JUDGED_PER_GROUP)],
  }));
  const judgedRows = trials.flatMap(({ rows, judged }) => judged.map((at) => rows[at]));
  const truth = await exactNeighbours(pickRows(source, judgedRows), target, k);

  for (const factor of BREADTHS) {
    const breadth = Math.ceil(factor * Math.max(k, 10));
    const found: number[] = [];
    for (const [done, { rows, judged }] of trials.entries()) {
      await advance(options, done, trials.length);
      const { distances } = await searchGroup(rows, breadth, search);
      found.push(...judged.flatMap((at) => [...distances.subarray(at * k, (at + 1) * k)]));
    }

    const hits = found.filter(
      (distance, at) => distance <= truth.distances[at - (at % k) + k - 1] + TIE,
    );
    const recall = hits.length / found.length;
    if (recall >= TRIAL_RECALL) {
      return { breadth, recall };
    }
  }
  return undefined;
}

function shuffled(length: number): Uint32Array {
  return new Random('neighbours').permutation(length);
}

/** USearch has a slot for each core, and fails with more threads than slots. */
function threads(): number {
  return Math.min(describeBackend().threads, availableParallelism());
}
