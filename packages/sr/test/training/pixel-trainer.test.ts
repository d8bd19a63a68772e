import { imresize } from '@limpid/core/pixels';
import { Registry } from '@limpid/core/registry';
import { components as data } from '@limpid/engine/data';
import { buildOptimWrapper, components as optim } from '@limpid/engine/optim';
import { liveTensors, Random, tensor, tidy, useBackend } from '@limpid/ops';
import { beforeAll, expect, test } from 'vitest';

import { components } from '../../src/training/index.js';

beforeAll(() => useBackend());

const registry = new Registry([...data, ...optim, ...components]);
const NETWORK = { type: 'MSRResNet', num_feat: 4, num_block: 1, upscale: 2 };
const LOSS = { type: 'L1Loss' };
const ADAM = { optimizer: { type: 'Adam', lr: 0.01 } };
const SR_MODEL = { type: 'SRModel', network_g: NETWORK, pixel_opt: LOSS };

const random = new Random('pixel trainer');
const gt = {
  shape: [8, 8, 3],
  data: Uint8Array.from({ length: 192 }, () => random.integer(0, 255)),
};
const samples = [{ arrays: { img: imresize(gt, 0.5), gt }, meta: { gt_path: 'gt/a.png' } }];

function setUp(model, wrapperConfig = ADAM) {
  const trainer = registry.build('model', model, { defaultScope: 'basicsr' });
  const wrapper = buildOptimWrapper(trainer, wrapperConfig, {
    registry,
    notify: expect.unreachable,
  });
  const step = (batch = samples) =>
    tidy(() => trainer.trainStep(batch, wrapper, { iter: 0, random }).loss.dataSync()[0]);
  return { trainer, step };
}

const lastBias = (network) => [...network.stateDict().get('conv_last.bias').dataSync()];

test.each([
  ['SRModel', SR_MODEL, ADAM],
  [
    'BaseEditModel',
    { type: 'BaseEditModel', generator: NETWORK, pixel_loss: LOSS },
    { generator: ADAM },
  ],
])("%s logs its prediction's error, lowers it and leaks nothing", async (_name, model, wrapper) => {
  const { trainer, step } = setUp(model, wrapper);
  const [{ arrays }] = await trainer.valStep(samples);
  const error =
    arrays.pred.data.reduce((sum, value, i) => sum + Math.abs(value - gt.data[i] / 255), 0) / 192;
  expect(step()).toBeCloseTo(error, 5);

  const live = liveTensors();
  const losses = Array.from({ length: 30 }, () => step());
  await trainer.valStep(samples);
  expect(losses.at(-1)).toBeLessThan(0.95 * error);
  expect(liveTensors()).toBe(live);
});

test('the average starts as the network, trails it by ema_decay and is the one validated', async () => {
  const { trainer, step } = setUp({ ...SR_MODEL, ema_decay: 0.75 });
  const { network, average, config } = trainer.product();
  const before = lastBias(network);
  expect(lastBias(average)).toEqual(before);
  expect(config).toEqual({ ...NETWORK, type: 'basicsr.MSRResNet' });

  step();
  expect(lastBias(network)).not.toEqual(before);
  expect(lastBias(average)).toEqual(
    lastBias(network).map((now, i) => expect.closeTo(0.75 * before[i] + 0.25 * now, 6)),
  );

  const input = tensor(
    Array.from(samples[0].arrays.img.data, (value) => value / 255),
    [1, 4, 4, 3],
  );
  const [{ arrays }] = await trainer.valStep(samples);
  expect(arrays.pred.data[0]).toBeCloseTo(average.call(input).dataSync()[0], 5);
});

test('mistakes in the config get a message', () => {
  const wrongScale = setUp({ ...SR_MODEL, network_g: { ...NETWORK, upscale: 4 } });
  expect(() => wrongScale.step()).toThrow(/gt\/a\.png.* the same scale/);
  expect(() => setUp({ type: 'SRModel', network_g: NETWORK }).step()).toThrow(
    'training needs a loss',
  );
  expect(() => setUp(SR_MODEL).step([{ arrays: { img: gt }, meta: {} }])).toThrow(
    'the model needs "gt"',
  );
});
