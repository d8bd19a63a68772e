import { seedInitialisation } from '@limpid/core/nn';
import { toFloat } from '@limpid/core/pixels';
import { Registry } from '@limpid/core/registry';
import { components as data } from '@limpid/engine/data';
import { buildOptimWrapper, components as optim } from '@limpid/engine/optim';
import { L1Loss } from '@limpid/losses';
import {
  differentiate,
  dispose,
  full,
  liveTensors,
  Random,
  tensor,
  tidy,
  useBackend,
  variable,
} from '@limpid/ops';
import { beforeAll, expect, test } from 'vitest';

import { paint } from '#test-support/images';

import { LocNet } from '../../src/networks/index.js';
import { ExampleMaker, exampleOptions } from '../../src/training/example-maker.js';
import { alignedLoss, artifactLoss, components } from '../../src/training/index.js';

beforeAll(() => useBackend());

const registry = new Registry([...data, ...optim, ...components]);
const SIDE = 32;
const L1 = { type: 'L1Loss' };
const ADAM = { optimizer: { type: 'Adam', lr: 0.01 } };
const GAN = {
  network_d: { type: 'SRVGGNetCompact', num_feat: 2, num_conv: 0, upscale: 1 },
  gan_opt: { type: 'GANLoss', gan_type: 'vanilla', loss_weight: 0.1 },
};
const CLEAN = { resizeProb: [0, 0, 1], gaussianNoiseProb: 1, noiseRange: 0, jpegRange: 100 };

const picture = (levelAt) => ({ shape: [SIDE, SIDE, 3], data: paint(SIDE, SIDE, 3, levelAt).data });
const ramp = (x, y) => 20 + 3 * x + 2 * y;
const dot = { shape: [1, 1, 1], data: Float32Array.of(1) };

/** The negative version has stripes that the original lacks. */
const sampleOf = (brighter = 0, votes = 3) => ({
  arrays: {
    original: picture((x, y) => ramp(x, y) + brighter),
    gt: picture((x, y) => ramp(x, y) + brighter + 10),
    negative: picture((x, y) => ramp(x, y) + brighter + 30 * (x % 2)),
    rival: picture((x, y) => ramp(x, y) + brighter + 10),
    ...{ kernel1: dot, kernel2: dot, sinc_kernel: dot },
  },
  meta: { negative_votes: votes, rival_votes: 3 },
});

function setUp(more = {}, parts = []) {
  seedInitialisation(1);
  const network = { type: 'RRDBPSNet', num_feat: 4, num_block: 1, num_grow_ch: 2 };
  const model = {
    type: 'HGGTModel',
    network_g: network,
    pixel_opt: L1,
    gt_size: 28,
    queue_size: 2,
    ...more,
  };
  const trainer = registry.build('model', model, { defaultScope: 'basicsr' });
  const wrappers = Object.fromEntries(['generator', ...parts].map((part) => [part, ADAM]));
  const wrapper = buildOptimWrapper(trainer, wrappers, { registry });

  const step = (iter = 0, samples = [sampleOf(), sampleOf(20)]) =>
    tidy(() => {
      const logged = trainer.trainStep(samples, wrapper, { iter, random: new Random(iter) });
      return Object.fromEntries(Object.entries(logged).map(([name, x]) => [name, x.dataSync()[0]]));
    });
  const weights = (key) => Array.from(trainer.stateDict().get(key).dataSync());
  return { step, weights };
}

test("the input is made from the original, and stays with its crop's targets through the pool", () => {
  const options = exampleOptions.parse({ ...CLEAN, scale: 2, gtSize: 16, queueSize: 3 });
  const maker = new ExampleMaker(options, { hasNegatives: true });
  const preprocessor = registry.build('data_preprocessor', {
    type: 'DataPreprocessor',
    mean: 0,
    std: 255,
  });
  const level = (x) => (255 * x.dataSync().reduce((a, b) => a + b)) / x.size;
  // Any 3×3 window has three of one residual and six of another, so a quarter of their gap squared.
  const stripes = (((30 / 255) * 3) ** 2 / 4) ** 0.75;

  const weights = Array.from({ length: 8 }, (_, iter) =>
    tidy(() => {
      const batch = preprocessor.toBatch([sampleOf(5 * iter, 2 + (iter % 2))]);
      const { input, pixel, negative } = maker.call(batch, new Random(iter));
      expect(input.shape).toEqual([1, 8, 8, 3]);
      expect(Math.abs(level(pixel) - 10 - level(input))).toBeLessThan(0.7);
      expect(level(negative.images) - level(pixel)).toBeCloseTo(5, 2);
      return ((3 * level(negative.weight)) / 255 / stripes).toFixed(2);
    }),
  );
  expect(new Set(weights)).toEqual(new Set(['2.00', '3.00']));
});

test('only the listed targets are sharpened', () => {
  const options = exampleOptions.parse({ ...CLEAN, gtSize: 32, queueSize: 1, sharpen: ['pixel'] });
  const gt = picture((x) => (x < 16 ? 60 : 180));
  const preprocessor = registry.build('data_preprocessor', {
    type: 'DataPreprocessor',
    mean: 0,
    std: 255,
  });
  const batch = preprocessor.toBatch([{ arrays: { gt, kernel1: dot }, meta: {} }]);
  const example = new ExampleMaker(options, { hasNegatives: false }).call(batch, new Random(0));

  const brightest = (values) => Math.max(...values);
  expect(brightest(example.adversarial.dataSync())).toBeCloseTo(brightest(toFloat(gt).data), 6);
  expect(brightest(example.pixel.dataSync())).toBeGreaterThan(190 / 255);
});

test.each([
  ['the pixel loss', {}, [], []],
  ['two passes', { second_pass: {} }, [], []],
  ['LDL', { ldl_opt: L1, ema_decay: 0.9 }, [], ['loss_pix', 'loss_ldl']],
  ['negatives', { ...GAN, neg_opt: L1 }, ['discriminator'], ['loss_pix', 'loss_neg', 'loss_gan']],
  [
    'AdaTarget',
    { ...GAN, network_loc: { type: 'LocNet' } },
    ['discriminator', 'locator'],
    ['loss_pix', 'loss_gan'],
  ],
])(
  'training with %s lowers the loss, logs its terms and leaks nothing',
  (_, more, parts, terms) => {
    const { step } = setUp(more, parts);
    const first = step();
    const live = liveTensors();
    const last = [1, 2, 3, 4, 5].map((iter) => step(iter)).at(-1);

    expect(last.loss).toBeLessThan(first.loss);
    expect(Object.keys(last).filter((name) => /^loss_(?!d_)/.test(name))).toEqual(terms);
    expect(liveTensors()).toEqual(live);
  },
);

test('the negative loss is negative, and moves the weights', () => {
  const [plain, pushed] = [setUp(), setUp({ neg_opt: { ...L1, loss_weight: 300 } })];
  plain.step();
  expect(pushed.step().loss_neg).toBeLessThan(0);
  expect(pushed.weights('generator.conv_last.bias')).not.toEqual(
    plain.weights('generator.conv_last.bias'),
  );
});

test('the locator starts as the identity, and is trained', () => {
  const [output, target] = [(x, y) => x * y, ramp].map((levelAt) =>
    tensor(Float32Array.from(paint(14, 7, 3, levelAt).data), [1, 7, 14, 3]),
  );
  const l1 = new L1Loss();
  expect(alignedLoss(l1, new LocNet(), output, target).dataSync()[0]).toBeCloseTo(
    l1.call(output, target).dataSync()[0],
    3,
  );

  const aligned = setUp({ network_loc: { type: 'LocNet' } }, ['locator']);
  aligned.step();
  expect(aligned.weights('locator.layer4.bias')).not.toEqual([1, 0, 0, 0, 1, 0]);
});

test('a patch that is restored exactly gives LDL no infinite gradient', () => {
  const gt = full([1, 8, 8, 3], 1);
  const output = variable(gt);
  const { gradients } = differentiate(
    () => artifactLoss(new L1Loss(), { gt, output, ema: gt }),
    [output],
  );
  expect(gradients[0].dataSync().every((slope) => slope === 0)).toBe(true);
  dispose(gradients, gt, output);
});

test.each([
  [{ ldl_opt: L1 }, /needs an ema_decay above 0/],
  [{ gan_opt: GAN.gan_opt }, /both network_d and gan_opt/],
  [{ gt_size: 30 }, /multiple of scale/],
  [{ gt_size: 32, network_loc: { type: 'LocNet' } }, /multiple of 7/],
  [{ gt_size: 64 }, /gt_size is 64, but the dataset gives 32×32/],
])('%j is refused', (more, message) => {
  expect(() => setUp(more).step()).toThrow(message);
});

test('a dataset that lacks what the model needs is told which to use', () => {
  const samples = [{ arrays: { gt: picture(ramp), kernel1: dot }, meta: {} }];
  expect(() => setUp({ neg_opt: L1 }).step(0, samples)).toThrow(/Use PosNegGTPosNeg_Dataset/);
  expect(() => setUp({ second_pass: {} }).step(0, samples)).toThrow(
    /Use a TwoStageDegradation dataset/,
  );
});
