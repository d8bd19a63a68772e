import { readCheckpoint } from '@limpid/fileio/checkpoint';
import { type Channels, Image } from '@limpid/fileio/image';
import { createHarmonizer } from '@limpid/harmonization';
import { describeBackend } from '@limpid/ops';

import type { HarmonizationJob } from '../benchmarks/harmonization.js';
import { bestTime, peakBytes, readJob, report, sample } from '../side.js';

const { weights, inputs, mode, threads, seconds: allowed } = readJob<HarmonizationJob>();
const harmonizer = await createHarmonizer({ model: weights, threads });
const { tensors } = await readCheckpoint(inputs);
const [image, mask] = ['image', 'mask'].map((name) => {
  const { shape, data } = tensors.get(name)!;
  const [height, width, channels] = shape;
  return new Image({ height, width, channels: channels as Channels, data: data as Uint8Array });
});

// Like the peer, it first runs the encoder and the predictors once, which packs their weights.
const dot = new Image({ height: 1, width: 1, channels: 1, data: Uint8Array.of(255) });
await harmonizer.run(dot, { mask: dot, mode });
let result = image;
const seconds = await bestTime(async () => {
  result = await harmonizer.run(image, { mask, mode });
}, allowed);

const { name, device } = describeBackend();
report({
  seconds,
  peakBytes: peakBytes(),
  result: sample(result.data),
  note: `${name}, ${device}`,
});
