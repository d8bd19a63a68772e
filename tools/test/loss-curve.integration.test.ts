import { expect, test } from 'vitest';

import { scratchFolder } from '#test-support/scratch-folder';

// The sides are scripts beside the built files, so this test takes those too.
import { trainingSides, writeBatches } from '../dist/bench/benchmarks/train-step.js';
import { runSide } from '../dist/bench/race.js';

const STEPS = 50;

test("from the same start and batches, 50 Adam steps follow PyTorch's losses within 1%", async () => {
  const network = { type: 'basicsr.MSRResNet', num_feat: 16, num_block: 2 };
  const workload = await writeBatches(scratchFolder(), network, {
    batches: STEPS,
    batchSize: 4,
    side: 12,
  });
  const job = { ...workload, lr: 1e-3, checkedSteps: STEPS, threads: 1, seconds: 0 };

  const [limpid, pytorch] = trainingSides()
    .slice(0, 2)
    .map((side) => JSON.parse(runSide(side, job)).result as number[]);

  expect(limpid).toHaveLength(STEPS);
  expect(pytorch[STEPS - 1]).toBeLessThan(0.7 * pytorch[0]);
  limpid.forEach((loss, step) => expect(Math.abs(loss / pytorch[step] - 1)).toBeLessThan(0.01));
});
