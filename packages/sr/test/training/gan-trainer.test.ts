import { imresize, toFloat } from '@limpid/core/pixels';
import { Registry } from '@limpid/core/registry';
import { loadNetwork, storeState } from '@limpid/core/weights';
import { components as data } from '@limpid/engine/data';
import { buildOptimWrapper, components as optim } from '@limpid/engine/optim';
import { encodeSafetensors } from '@limpid/fileio/checkpoint';
import { liveTensors, Random, tensor, tidy, useBackend, zeros } from '@limpid/ops';
import { beforeAll, expect, test } from 'vitest';

import {
  architectures,
  UNetDiscriminatorSN,
  VGGStyleDiscriminator,
} from '../../src/networks/index.js';
import { components } from '../../src/training/index.js';

beforeAll(() => useBackend());

const registry = new Registry([...data, ...optim, ...components]);
const GENERATOR = { type: 'basicsr.MSRResNet', num_feat: 4, num_block: 1, upscale: 2 };
// Without spectral normalisation, a discriminator's scores do not depend on earlier calls.
const CRITIC = { type: 'basicsr.SRVGGNetCompact', num_feat: 4, num_conv: 0, upscale: 1 };
const GAN = { type: 'GANLoss', gan_type: 'vanilla', loss_weight: 0.1 };
const ADAM = { optimizer: { type: 'Adam', lr: 0.01 } };

const basicsr = (type, more = {}) => ({
  type,
  network_g: GENERATOR,
  network_d: CRITIC,
  pixel_opt: { type: 'L1Loss' },
  gan_opt: GAN,
  ...more,
});
const mmagic = (type, more = {}) => ({
  type,
  generator: GENERATOR,
  discriminator: CRITIC,
  pixel_loss: { type: 'L1Loss' },
  gan_loss: GAN,
  ...more,
});

const random = new Random('gan trainer');
const gt = {
  shape: [8, 8, 3],
  data: Uint8Array.from({ length: 192 }, () => random.integer(0, 255)),
};
const samples = [{ arrays: { img: imresize(gt, 0.5), gt }, meta: {} }];

function setUp(model, wrappers = { generator: ADAM, discriminator: ADAM }) {
  const trainer = registry.build('model', model, { defaultScope: 'basicsr' });
  const wrapper = buildOptimWrapper(trainer, wrappers, { registry });
  const step = (iter = 0) =>
    tidy(() => {
      const logged = Object.entries(trainer.trainStep(samples, wrapper, { iter, random }));
      return Object.fromEntries(logged.map(([name, value]) => [name, value.dataSync()[0]]));
    });
  return { trainer, step };
}

const average = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const entropy = (scores, sign, rival = 0) =>
  average(scores.map((score) => Math.log1p(Math.exp(-sign * (score - rival)))));

test.each([
  [basicsr('SRGANModel'), false],
  [mmagic('SRGAN'), false],
  [basicsr('ESRGANModel'), true],
  [mmagic('ESRGAN'), true],
])('$type logs the losses of its paper', async (model, isRelativistic) => {
  const { trainer, step } = setUp(model);
  const [{ arrays }] = await trainer.valStep(samples);
  const [real, fake] = [toFloat(gt), arrays.pred].map(({ data }) =>
    trainer.discriminator.call(tensor(data, [1, 8, 8, 3])).dataSync(),
  );

  const expected = isRelativistic
    ? {
        loss_gan: (0.1 * (entropy(real, -1, average(fake)) + entropy(fake, 1, average(real)))) / 2,
        loss_d_real: entropy(real, 1, average(fake)) / 2,
        loss_d_fake: entropy(fake, -1, average(real)) / 2,
      }
    : {
        loss_gan: 0.1 * entropy(fake, 1),
        loss_d_real: entropy(real, 1),
        loss_d_fake: entropy(fake, -1),
      };
  const logged = step();

  for (const [name, value] of Object.entries({ ...expected, out_d_real: average(real) })) {
    expect(logged[name], name).toBeCloseTo(value, 5);
  }
  expect(logged.loss).toBeCloseTo(logged.loss_pix + logged.loss_gan, 5);
});

test('the discriminator learns to tell the two apart, and nothing leaks', () => {
  const network_d = { type: 'UNetDiscriminatorSN', num_feat: 4 };
  const { step } = setUp(basicsr('SRGANModel', { network_d, net_d_init_iters: 20 }));
  step(20);
  const live = liveTensors();
  const last = Array.from({ length: 21 }, (_, iter) => step(iter)).at(-1);

  expect(last.out_d_real - last.out_d_fake).toBeGreaterThan(1);
  expect(liveTensors()).toBe(live);
});

test('the adversarial loss alone moves the generator towards a higher score', () => {
  const frozen = { optimizer: { type: 'SGD', lr: 0 } };
  const { step } = setUp(basicsr('SRGANModel', { pixel_opt: null }), {
    generator: ADAM,
    discriminator: frozen,
  });
  const logs = Array.from({ length: 5 }, () => step());

  expect(logs[4].out_d_fake).toBeGreaterThan(logs[0].out_d_fake);
  expect(logs[4].out_d_real).toBe(logs[0].out_d_real);
});

test.each([
  [basicsr('SRGANModel', { net_d_iters: 2, net_d_init_iters: 2 }), [3, 5]],
  [mmagic('SRGAN', { train_cfg: { disc_steps: 2, disc_init_steps: 2 } }), [2, 4]],
])("$type updates the generator on its own project's iterations", (model, expected) => {
  const { step } = setUp(model);
  expect([0, 1, 2, 3, 4, 5].filter((iter) => 'loss' in step(iter))).toEqual(expected);
});

test('disc_repeat updates the discriminator that many times', () => {
  const [once, twice] = [1, 2].map((disc_repeat) =>
    setUp(mmagic('SRGAN', { train_cfg: { disc_repeat, disc_init_steps: 9 } })),
  );
  once.trainer
    .stateDict()
    .forEach((value, key) => twice.trainer.stateDict().get(key).assign(value));
  once.step();

  expect(twice.step()).toEqual(once.step());
});

test('mistakes in the config get a message', () => {
  const network_d = { type: 'VGGStyleDiscriminator', num_feat: 1 };

  expect(() => setUp(basicsr('SRGANModel'), ADAM).step()).toThrow('a GAN needs two optimizers');
  expect(() => setUp(basicsr('SRGANModel', { network_d })).step()).toThrow(
    'takes 128×128 pixels, not 8×8',
  );
  expect(() => setUp(mmagic('SRGAN', { gan_loss: null }))).toThrow(
    'both discriminator and gan_loss',
  );
  expect(() => new UNetDiscriminatorSN({ numFeat: 1 }).call(zeros([1, 8, 12, 3]))).toThrow(
    'multiples of 8, not 12×8',
  );
});

test('the detail discriminator sees texture, and not brightness', () => {
  const network = registry
    .build('network', { type: 'DetailDiscriminator', num_feat: 2 })
    .train(false);
  const scoreOf = (change) =>
    average(network.call(tensor(toFloat(gt).data.map(change), [1, 8, 8, 3])).dataSync());
  const plain = scoreOf((value) => value);

  expect(scoreOf((value) => value + 0.3) / plain).toBeCloseTo(1, 3);
  expect(scoreOf((value) => value / 2) / plain).not.toBeCloseTo(1, 3);
});

test('the VGG-style discriminator has a sixth stage for 256 pixels', () => {
  const network = new VGGStyleDiscriminator({ numFeat: 1, inputSize: 256 });

  expect(network.stateDict().get('conv5_1.weight').shape).toEqual([8, 8, 4, 4]);
  expect(network.call(zeros([1, 256, 256, 3])).shape).toEqual([1, 1]);
});

test.each([VGGStyleDiscriminator, UNetDiscriminatorSN].map((Network) => [Network.name, Network]))(
  'a %s given as a model is named as such',
  async (name, Network) => {
    const file = encodeSafetensors(await storeState(new Network({ numFeat: 1 })), {});
    await expect(loadNetwork(file, architectures)).rejects.toThrow(
      `holds a discriminator (${name})`,
    );
  },
);
