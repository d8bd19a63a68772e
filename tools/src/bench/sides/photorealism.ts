import { loadNetwork } from '@limpid/core/weights';
import { readCheckpoint, toFloat32 } from '@limpid/fileio/checkpoint';
import {
  tensor,
  type Tensor4D,
  tidy,
  toChannelsFirst,
  toChannelsLast,
  useBackend,
} from '@limpid/ops';
import { architectures } from '@limpid/photorealism/networks';

import { bestTime, peakBytes, readJob, report, sample } from '../side.js';

const job = readJob<{ weights: string; inputs: string }>();
const { name, device } = await useBackend('auto', { threads: job.threads });
const { network } = await loadNetwork(job.weights, architectures);

async function readFrame(prefix: string): Promise<[Tensor4D, Tensor4D, Tensor4D]> {
  const { tensors } = await readCheckpoint(job.inputs);
  const read = (key: string): Tensor4D => {
    const stored = tensors.get(prefix + key)!;
    return tidy(() => toChannelsLast(tensor(toFloat32(stored), stored.shape) as Tensor4D));
  };
  return [read('picture'), read('gbuffers'), read('masks')];
}

const frame = await readFrame('');
let output = network.call(...(await readFrame('small.')));
const seconds = await bestTime(async () => {
  output.dispose();
  output = network.call(...frame);
  await output.data();
}, job.seconds);

const peak = peakBytes();
const result = sample(await toChannelsFirst(output).data());
report({ seconds, peakBytes: peak, result, note: `${name}, ${device}` });
