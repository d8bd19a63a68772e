import type { DataSample, PixelArray } from '@limpid/core/contracts';
import { type ComponentConfig, Registry } from '@limpid/core/registry';
import { loadWeights } from '@limpid/core/weights';
import { components as data } from '@limpid/engine/data';
import { buildOptimWrapper, components as optim } from '@limpid/engine/optim';
import type { Trainer } from '@limpid/engine/runner';
import {
  dispose,
  Random,
  reshape,
  type Tensor,
  type Tensor4D,
  tidy,
  toChannelsLast,
} from '@limpid/ops';
import { components } from '@limpid/sr/training';

import { bestTime, peakBytes, readJob, report } from '../side.js';
import type { Workload } from '../workload.js';
import { start } from './start.js';

/** In the order that tools/peers/torch_esrgan.py reports them. */
const LOSSES = ['loss_pix', 'loss_perceptual', 'loss_gan', 'loss_d_real', 'loss_d_fake'];

interface Job extends Workload {
  readonly discriminator: ComponentConfig;
  readonly discriminatorWeights: string;
  readonly vggWeights: string;
  readonly lr: number;
  readonly checkedSteps: number;
}

const job = readJob<Job>();
const { network: spare, inputs, note } = await start(job);
spare.dispose();

const startingFrom = (checkpoint: string): object => ({ type: 'Pretrained', checkpoint });
const registry = new Registry([...components, ...data, ...optim]);
const model = {
  type: 'ESRGANModel',
  network_g: { ...job.network, init_cfg: startingFrom(job.weights) },
  network_d: { ...job.discriminator, init_cfg: startingFrom(job.discriminatorWeights) },
  pixel_opt: { type: 'L1Loss', loss_weight: 0.01 },
  perceptual_opt: {
    type: 'PerceptualLoss',
    layer_weights: { conv5_4: 1 },
    pretrained: job.vggWeights,
  },
  gan_opt: { type: 'GANLoss', gan_type: 'vanilla', loss_weight: 0.005 },
};
const trainer: Trainer = registry.build('model', model, { defaultScope: 'basicsr' });
await trainer.prepare?.({
  purpose: 'train',
  loadWeights: async (network, { checkpoint }) => void (await loadWeights(network, checkpoint)),
});

const adam = { optimizer: { type: 'Adam', lr: job.lr } };
const wrappers = buildOptimWrapper(trainer, { generator: adam, discriminator: adam }, { registry });
const [batches, batchSize] = inputs.images.shape.slice(0, 2);
const [images, targets] = await Promise.all([inputs.images, inputs.targets].map(unstackImages));
const samples = images.map((img, i): DataSample => ({ arrays: { img, gt: targets[i] }, meta: {} }));
let iter = 0;

async function unstackImages(stack: Tensor): Promise<PixelArray[]> {
  const all = toChannelsLast(reshape(stack, [-1, ...stack.shape.slice(2)]) as Tensor4D);
  const values = (await all.data()) as Float32Array;
  const [count, ...shape] = all.shape;
  const size = values.length / count;
  return Array.from({ length: count }, (_, i) => ({
    shape,
    data: values.slice(i * size, (i + 1) * size),
  }));
}

async function step(): Promise<number[]> {
  const first = (iter % batches) * batchSize;
  const place = { iter: iter++, maxIters: Infinity, random: new Random() };
  const logged = tidy(() =>
    trainer.trainStep(samples.slice(first, first + batchSize), wrappers, place),
  );
  const values = await Promise.all(LOSSES.map((name) => (logged[name] as Tensor).data()));
  dispose(logged);
  return values.map(([value]) => value);
}

const losses: number[] = [];
while (iter < job.checkedSteps) {
  losses.push(...(await step()));
}
const seconds = await bestTime(step, job.seconds);
report({ seconds, peakBytes: peakBytes(), result: losses, note });
