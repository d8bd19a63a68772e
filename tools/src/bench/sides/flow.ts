import type { FlowNetwork } from '@limpid/flow/networks';
import { dispose, split, type Tensor4D, toChannelsFirst, toChannelsLast } from '@limpid/ops';

import { bestTime, peakBytes, readJob, report, sample } from '../side.js';
import type { Workload } from '../workload.js';
import { start } from './start.js';

const job = readJob<Workload>();
const { network, inputs, note } = await start<FlowNetwork>(job);
const [small, frames] = [inputs.small, inputs.image].map((pair) =>
  split(toChannelsLast(pair as Tensor4D), 2, 0),
);

let estimate = network.train(false).call(small[0], small[1]);
const seconds = await bestTime(async () => {
  dispose(estimate);
  estimate = network.call(frames[0], frames[1]);
  await estimate.flow.data();
}, job.seconds);

const peak = peakBytes();
const result = sample(await toChannelsFirst(estimate.flow).data());
report({ seconds, peakBytes: peak, result, note });
