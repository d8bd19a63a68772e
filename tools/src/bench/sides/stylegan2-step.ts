import type { AnyModule } from '@limpid/core/nn';
import { type ComponentConfig, Registry } from '@limpid/core/registry';
import { loadWeights } from '@limpid/core/weights';
import { buildOptimWrapper, components, type OptimWrapper } from '@limpid/engine/optim';
import type { LayerNoise, StyleGAN2Discriminator, StyleGAN2Generator } from '@limpid/gan/networks';
import { GANLoss, pathLengthPenalty, r1Penalty } from '@limpid/losses';
import {
  add,
  dispose,
  mul,
  narrow,
  reshape,
  type Tensor,
  type Tensor3D,
  type Tensor4D,
  tidy,
  toChannelsLast,
} from '@limpid/ops';

import { bestTime, peakBytes, readJob, report } from '../side.js';
import { emptyNetwork, type Workload } from '../workload.js';
import { start } from './start.js';

/** MMagic's, which make up for the iterations that each regulariser skips. */
const R1_WEIGHT = 80;
const PATH_WEIGHT = 8;
const MIXING_ROW = 3;

interface Job extends Workload {
  readonly discriminator: ComponentConfig;
  readonly discriminatorWeights: string;
  readonly lr: number;
}

const job = readJob<Job>();
const { network: generator, inputs, note } = await start<StyleGAN2Generator>(job);
const discriminator = emptyNetwork(job.discriminator) as AnyModule as StyleGAN2Discriminator;
await loadWeights(discriminator, job.discriminatorWeights);

const [real, direction] = [inputs.real, inputs.direction].map((x) => toChannelsLast(x as Tensor4D));
const [batch] = real.shape;
const adam = { optimizer: { type: 'Adam', lr: job.lr, betas: [0, 0.99] } };
const registry = new Registry(components);
const [forGenerator, forDiscriminator] = [generator, discriminator].map(
  (network) => buildOptimWrapper(network, adam, { registry }) as OptimWrapper,
);
const logistic = new GANLoss({ ganType: 'wgan-logistic-ns' });

function latentsOf(pair: number, count: number): Tensor3D {
  const [first, second] = [2 * pair, 2 * pair + 1].map((index) =>
    reshape(narrow(narrow(inputs.noise, 0, index, 1), 1, 0, count), [count, -1]),
  );
  return generator.latents(first, { mixing: { noise: second, fromRow: MIXING_ROW } });
}

function update(wrapper: OptimWrapper, compute: () => Tensor[]): Tensor[] {
  return wrapper.updateParams(() => {
    const terms = compute();
    return { loss: terms.reduce((a, b) => add(a, b)), terms };
  }).terms;
}

function iterate(layerNoise: LayerNoise): Tensor[] {
  const fake = generator.synthesize(latentsOf(0, batch), { layerNoise });
  const discriminatorTerms = update(forDiscriminator, () => [
    logistic.call(discriminator.call(fake), false, { isDisc: true }),
    logistic.call(discriminator.call(real), true, { isDisc: true }),
    mul(r1Penalty(discriminator, real, { normMode: 'HWC' }), R1_WEIGHT),
  ]);

  const generatorTerms = update(forGenerator, () => {
    const scores = discriminator.call(generator.synthesize(latentsOf(1, batch), { layerNoise }));
    const latents = latentsOf(2, batch / 2);
    const images = generator.synthesize(latents, { layerNoise });
    const { penalty } = pathLengthPenalty(images, latents, {
      meanPathLength: 0,
      random: direction,
    });
    return [logistic.call(scores, true), mul(penalty, PATH_WEIGHT)];
  });
  return [...discriminatorTerms, ...generatorTerms];
}

async function step(layerNoise: LayerNoise): Promise<number[]> {
  const terms = tidy(() => iterate(layerNoise));
  const values = await Promise.all(terms.map((term) => term.data()));
  dispose(terms);
  return values.map(([value]) => value);
}

// The sides are compared with the stored noise maps, and timed drawing their own.
const result = await step('stored');
const seconds = await bestTime(() => step('random'), job.seconds);
report({ seconds, peakBytes: peakBytes(), result, note });
