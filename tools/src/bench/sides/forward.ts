import { type Tensor4D, toChannelsFirst, toChannelsLast } from '@limpid/ops';

import { bestTime, peakBytes, readJob, report, sample } from '../side.js';
import type { Workload } from '../workload.js';
import { start } from './start.js';

const job = readJob<Workload>();
const { network, inputs, note } = await start(job);
const [small, image] = [inputs.small, inputs.image].map((each) => toChannelsLast(each as Tensor4D));

let output = network.train(false).call(small);
const seconds = await bestTime(async () => {
  output.dispose();
  output = network.call(image);
  await output.data();
}, job.seconds);

const peak = peakBytes();
report({ seconds, peakBytes: peak, result: sample(await toChannelsFirst(output).data()), note });
