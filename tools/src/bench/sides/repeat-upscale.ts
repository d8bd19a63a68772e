import { liveTensors } from '@limpid/ops';
import { createUpscaler } from '@limpid/sr';

import { readJob } from '../side.js';

const job = readJob<{ weights: string; image: string; runs: number; warmUpRuns: number }>();
const upscaler = await createUpscaler({ model: job.weights, threads: job.threads });

async function usageAfter(runs: number): Promise<{ bytes: number; tensors: number }> {
  for (let run = 0; run < runs; run++) {
    await upscaler.run(job.image);
  }
  // Only what survives a collection has leaked.
  gc!();
  await new Promise((resolve) => setTimeout(resolve, 100));
  return { bytes: process.memoryUsage.rss(), tensors: liveTensors() };
}

const warm = await usageAfter(job.warmUpRuns);
console.log(JSON.stringify([warm, await usageAfter(job.runs)]));
