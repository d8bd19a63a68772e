import type { StyleGAN2Generator } from '@limpid/gan/networks';
import { type Tensor2D, toChannelsFirst } from '@limpid/ops';

import { bestTime, peakBytes, readJob, report, sample } from '../side.js';
import type { Workload } from '../workload.js';
import { start } from './start.js';

const job = readJob<Workload>();
const { network, inputs, note } = await start<StyleGAN2Generator>(job);
const noise = inputs.noise as Tensor2D;

// The sides are compared with the stored noise maps, and timed drawing their own.
const checked = network.train(false).call(noise, { layerNoise: 'stored' });
const result = sample(await toChannelsFirst(checked).data());

const seconds = await bestTime(async () => {
  const image = network.call(noise);
  await image.data();
  image.dispose();
}, job.seconds);
report({ seconds, peakBytes: peakBytes(), result, note });
