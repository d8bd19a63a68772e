import { Registry } from '@limpid/core/registry';
import {
  differentiate,
  full,
  liveTensors,
  mul,
  ones,
  Random,
  reshape,
  scalar,
  square,
  tensor,
  useBackend,
  watch,
  zeros,
} from '@limpid/ops';
import { beforeAll, describe, expect, test } from 'vitest';

import { components, GANLoss, gradientPenalty, r1Penalty } from '../src/index.js';

beforeAll(() => useBackend());

const registry = new Registry(components);
const valueOf = async (x) => (await x.data())[0];
const SHAPE = [2, 1, 2, 4];

describe('GANLoss', () => {
  test('vanilla stays finite for confident scores', async () => {
    const loss = new GANLoss({ ganType: 'vanilla' }).call(tensor([-1000, 1000], [2, 1]), true);
    expect(await valueOf(loss)).toBe(500);
  });

  test('several discriminators give the mean over their last layers', async () => {
    const loss = registry.build('gan_loss', { type: 'MultiScaleGANLoss', gan_type: 'wgan' });
    expect(await valueOf(loss.call([scalar(2), [scalar(100), scalar(4)]], true))).toBe(-3);
  });

  test('wgan-logistic-ns is a softplus', async () => {
    const loss = registry.build('gan_loss', { type: 'GANLossComps', gan_type: 'wgan-logistic-ns' });
    expect(await valueOf(loss.call(scalar(1), false))).toBeCloseTo(Math.log(1 + Math.E), 5);
  });

  test('a mask is needed by smgan and refused by the others', () => {
    const mask = ones([1, 2, 2, 1]);
    expect(() => new GANLoss({ ganType: 'smgan' }).call(mask, true)).toThrow('needs a mask');
    expect(() => new GANLoss({ ganType: 'hinge' }).call(mask, true, { mask })).toThrow('only');
  });

  test('a config cannot put it in the place of a pixel loss', () => {
    expect(() => registry.build('loss', { type: 'GANLoss' })).toThrow(
      'no loss is called "GANLoss"',
    );
  });
});

/** Its gradient is 1.5 at each value, so the norm over four channels is 3. */
const linear = { call: (x) => mul(x, 1.5) };

describe('gradient penalties', () => {
  test('they work outside differentiate, and leave only their result', async () => {
    const real = ones(SHAPE);
    const before = liveTensors();
    expect(await valueOf(gradientPenalty(linear, real, real, { random: new Random(1) }))).toBe(4);
    expect(await valueOf(r1Penalty(linear, real, { normMode: 'HWC' }))).toBe(18);
    expect(liveTensors()).toBe(before + 2);
  });

  test('the mixture follows the seed', async () => {
    const penalty = (seed) =>
      valueOf(
        gradientPenalty({ call: square }, ones(SHAPE), zeros(SHAPE), { random: new Random(seed) }),
      );
    expect(await penalty(1)).toBe(await penalty(1));
    expect(await penalty(1)).not.toBe(await penalty(2));
  });

  test('an empty mask gives zero, with a zero gradient', async () => {
    const gain = scalar(2);
    const options = { random: new Random(1), mask: zeros([2, 1, 2, 1]) };
    const { value, gradients } = differentiate(
      () => gradientPenalty({ call: (x) => mul(x, gain) }, ones(SHAPE), ones(SHAPE), options),
      [gain],
    );
    expect([await valueOf(value), Math.abs(await valueOf(gradients[0]))]).toEqual([0, 0]);
  });
});

describe('losses behind data_info', () => {
  const build = (config) => registry.build('auxiliary_loss', config);
  const outputs = (iteration = 0) => ({
    disc: linear,
    real_imgs: ones(SHAPE),
    fake_imgs: zeros(SHAPE),
    disc_pred_fake: full([2, 1], 3),
    random: new Random(1),
    iteration,
  });
  const ON_REAL = { discriminator: 'disc', real_data: 'real_imgs' };

  test.each([
    ['DiscShiftLossComps', { pred: 'disc_pred_fake' }, 'loss_disc_shift', 18],
    ['GradientPenaltyLossComps', { ...ON_REAL, fake_data: 'fake_imgs' }, 'loss_gp', 8],
    ['R1GradientPenaltyComps', ON_REAL, 'loss_r1_gp', 18],
  ])('%s picks its arguments', async (type, data_info, name, expected) => {
    const loss = build({ type, data_info, loss_weight: 2 });
    expect([loss.lossName, await valueOf(loss.call(outputs()))]).toEqual([name, expected]);
  });

  test('an interval skips the steps between', () => {
    const loss = build({ type: 'R1GradientPenaltyComps', data_info: ON_REAL, interval: 2 });
    const isDue = [0, 1, 2].map((iteration) => loss.call(outputs(iteration)) !== undefined);
    expect(isDue).toEqual([true, false, true]);
  });

  test('a wrong name on either side gets a suggestion', () => {
    const shift = (data_info) => build({ type: 'DiscShiftLossComps', data_info }).call(outputs());
    expect(() => shift({ preds: 'disc_pred_fake' })).toThrow('Did you mean "pred"?');
    expect(() => shift({ pred: 'disc_pred_fak' })).toThrow('Did you mean "disc_pred_fake"?');
    expect(() => shift({ pred: 'disc' })).toThrow('must be a tensor');
  });

  test('the path length regularizer shrinks the batch, and keeps its average as state', async () => {
    const counts = [];
    const gen = {
      sampleWithLatents(count) {
        counts.push(count);
        const latents = watch(ones([count, 1, 1]));
        return { images: reshape(mul(latents, 3), [count, 1, 1, 1]), latents };
      },
    };
    const loss = build({
      type: 'GeneratorPathRegularizerComps',
      data_info: { generator: 'gen', num_batches: 'batch_size' },
      pl_batch_shrink: 2,
      decay: 0.25,
      loss_weight: 2,
    });

    const penalty = loss.call({ gen, batch_size: 3, random: new Random(7) });
    const length = Math.abs(3 * new Random(7).normal());
    expect(counts).toEqual([1]);
    expect(await valueOf(penalty)).toBeCloseTo(2 * (0.75 * length) ** 2, 4);
    expect(await valueOf(loss.stateDict().get('mean_path_length'))).toBeCloseTo(length / 4, 5);
  });
});
