import { withoutInitialisation } from '@limpid/core/nn';
import { loadWeights } from '@limpid/core/weights';
import { KernelWizard, type KernelWizardOptions } from '@limpid/deblur/networks';
import { DeepPriorSearch, FeatureDistance, genericOptions } from '@limpid/deblur/optimisation';
import { readCheckpoint, toFloat32 } from '@limpid/fileio/checkpoint';
import { Random, tensor, type Tensor4D, toChannelsLast, useBackend, zeros } from '@limpid/ops';

import { bestTime, peakBytes, readJob, report } from '../side.js';

interface Job {
  readonly sizes: { wizard: KernelWizardOptions; imageDip: object; kernelDip: object };
  readonly files: Record<'wizard' | 'imageDip' | 'kernelDip' | 'vgg' | 'inputs', string>;
  readonly checkedSteps: number;
}

const { sizes, files, checkedSteps, threads, seconds } = readJob<Job>();
const { name, device } = await useBackend('auto', { threads });

const space = withoutInitialisation(() => new KernelWizard(sizes.wizard)).train(false);
await loadWeights(space, files.wizard);
const { tensors } = await readCheckpoint(files.inputs);
const [blurry, imageNoise, codeNoise] = ['blurry', 'imageNoise', 'codeNoise'].map((key) => {
  const stored = tensors.get(key)!;
  return toChannelsLast(tensor(toFloat32(stored), stored.shape) as Tensor4D);
});

// The fresh noise is still added at each step, at a strength of zero, so that the sides agree.
const { imageDip, kernelDip } = sizes;
const search = new DeepPriorSearch({
  space,
  blurry,
  startCode: zeros([1, 1, 1, space.kernelDim]),
  features: await FeatureDistance.load(files.vgg),
  settings: genericOptions.parse({ imageDip, kernelDip, numWarmupIters: 0, regNoiseStd: 0 }),
  random: new Random(0),
});
await loadWeights(search.imagePrior, files.imageDip);
await loadWeights(search.codePrior.network, files.kernelDip);
search.input.fixed.assign(imageNoise);
search.codePrior.input.fixed.assign(codeNoise);

const result: number[] = [];
for (let step = 0; step < checkedSteps; step++) {
  await search.step(step);
  result.push(search.loss!);
}
const time = await bestTime(() => search.step(checkedSteps), seconds);
report({ seconds: time, peakBytes: peakBytes(), result, note: `${name}, ${device}` });
