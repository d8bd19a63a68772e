import {
  concat,
  dispose,
  split,
  type Tensor4D,
  toChannelsFirst,
  toChannelsLast,
} from '@limpid/ops';
import type { RecurrentNetwork, WindowNetwork } from '@limpid/video-sr/networks';

import { bestTime, peakBytes, readJob, report, sample } from '../side.js';
import type { Workload } from '../workload.js';
import { start } from './start.js';

const job = readJob<Workload>();
const { network, inputs, note } = await start<RecurrentNetwork | WindowNetwork>(job);
const [small, clip] = [inputs.small, inputs.image].map((frames) =>
  split(toChannelsLast(frames as Tensor4D), frames.shape[0], 0),
);

let restored = [network.train(false).call(small)].flat();
const seconds = await bestTime(async () => {
  dispose(restored);
  restored = [network.call(clip)].flat();
  await Promise.all(restored.map((frame) => frame.data()));
}, job.seconds);

const peak = peakBytes();
const result = sample(await toChannelsFirst(concat(restored, 0)).data());
report({ seconds, peakBytes: peak, result, note });
