import { readFileSync } from 'node:fs';

import {
  FeatureMoments,
  type FeatureStatistics,
  frechetDistance,
} from '@limpid/metrics/generative';
import { useBackend } from '@limpid/ops';

import { bestTime, peakBytes, readJob, report } from '../side.js';

const job = readJob<{ files: string[]; count: number; width: number; step: number }>();
await useBackend('native', { threads: job.threads });

/** The rows arrive one by one, each in memory of its own, as they do from the network. */
async function statisticsOf(file: string): Promise<FeatureStatistics> {
  const values = new Float32Array(new Uint8Array(readFileSync(file)).buffer);
  const moments = new FeatureMoments(job.width);
  for (let row = 0; row < job.count; row++) {
    await moments.add([values.slice(row * job.step, row * job.step + job.width)]);
  }
  return moments.statistics();
}

const result: number[] = [];
const seconds = await bestTime(async () => {
  const [real, fake] = [await statisticsOf(job.files[0]), await statisticsOf(job.files[1])];
  result[0] = frechetDistance(real, fake).fid;
}, job.seconds);
report({ seconds, peakBytes: peakBytes(), result, note: 'eigenvalues on one thread' });
