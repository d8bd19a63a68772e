import { Registry } from '@limpid/core/registry';
import { buildOptimWrapper, components, type OptimWrapper } from '@limpid/engine/optim';
import { L1Loss } from '@limpid/losses';
import { narrow, reshape, type Tensor, type Tensor4D, tidy, toChannelsLast } from '@limpid/ops';

import { bestTime, peakBytes, readJob, report } from '../side.js';
import type { Workload } from '../workload.js';
import { start } from './start.js';

const job = readJob<Workload & { lr: number; checkedSteps: number }>();
const { network, inputs, note } = await start(job);
const [images, targets] = [inputs.images, inputs.targets].map(unstackBatches);

const config = { optimizer: { type: 'Adam', lr: job.lr } };
const wrapper = buildOptimWrapper(network, config, {
  registry: new Registry(components),
}) as OptimWrapper;
const l1 = new L1Loss();
let steps = 0;

function unstackBatches(stack: Tensor): Tensor4D[] {
  const [length, ...shape] = stack.shape;
  return Array.from({ length }, (_, index) =>
    tidy(() => toChannelsLast(reshape(narrow(stack, 0, index, 1), shape)) as Tensor4D),
  );
}

async function step(): Promise<number> {
  const batch = steps++ % images.length;
  const loss = wrapper.updateParams(() => l1.call(network.call(images[batch]), targets[batch]));
  const [value] = await loss.data();
  loss.dispose();
  return value;
}

const losses: number[] = [];
while (losses.length < job.checkedSteps) {
  losses.push(await step());
}
const seconds = await bestTime(step, job.seconds);
report({ seconds, peakBytes: peakBytes(), result: losses, note });
