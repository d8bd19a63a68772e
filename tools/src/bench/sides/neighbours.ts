import { useBackend } from '@limpid/ops';
import { readCropFeatures } from '@limpid/photorealism/data';
import {
  findNeighbours,
  type FoundNeighbours,
  type SearchOptions,
} from '@limpid/photorealism/matching';

import { bestTime, peakBytes, readJob, report, sample } from '../side.js';

/** Recall is judged on every hundredth crop, as the peer's is, and not on the search's own trial. */
const JUDGED_STEP = 100;
const TIE = 1e-5;

const job = readJob<SearchOptions & { files: string[]; leastRecall: number }>();
const { k, method } = job;
await useBackend('native', { threads: job.threads });
const source = await readCropFeatures(job.files[0]);
const target = await readCropFeatures(job.files[1]);

const runs: FoundNeighbours[] = [];
const seconds = await bestTime(
  async () => (runs[0] = await findNeighbours(source, target, { k, method })),
  job.seconds,
);
const peak = peakBytes();

const judged = (values: Float32Array, width: number): Float32Array =>
  Float32Array.from(
    { length: Math.ceil(values.length / width / JUDGED_STEP) * width },
    (_, at) => values[(at - (at % width)) * JUDGED_STEP + (at % width)],
  );
const queries = { ...source, values: judged(source.values, source.width) };
const truth = (await findNeighbours(queries, target, { k, method: 'exact' })).distances;
const hits = judged(runs[0].distances, k).filter(
  (distance, at) => distance <= truth[at - (at % k) + k - 1] + TIE,
);

const recall = hits.length / truth.length;
if (recall < job.leastRecall) {
  throw new Error(`Limpid's recall is ${recall}.`);
}
const note = `${runs[0].method}, recall ${recall.toFixed(3)}`;
report({ seconds, peakBytes: peak, result: sample(runs[0].distances), note });
