import { Conv2d, ModulatedDeformConv2d } from '@limpid/core/nn';
import { mul, sum, tensor, tidy, useBackend } from '@limpid/ops';
import { beforeAll, expect, test } from 'vitest';

import { type OptimWrapper, OptimWrapperDict } from '../../src/optim/index.js';
import { reread, tinyGan, trainOnce, valuesOf, wrapperFor } from './tiny-model.js';

const optimizer = { type: 'SGD', lr: 0.5 };

beforeAll(() => useBackend());

function namesIn(wrapper: OptimWrapper): string[] {
  return wrapper.groups.flatMap(({ parameters }) => [...parameters.keys()]);
}

test.each([
  { constructor: 'MultiOptimWrapperConstructor' },
  { constructor: 'GenOptimWrapperConstructor' },
  {},
])('each part of a GAN has its own optimizer, with %o', (head) => {
  const model = tinyGan();
  const dict = wrapperFor<OptimWrapperDict>(model, {
    ...head,
    generator: { optimizer },
    discriminator: { type: 'OptimWrapper', optimizer: { type: 'Adam', lr: 0.25 } },
  });
  const [generator, discriminator] = [model.generator, model.discriminator].map(valuesOf);

  trainOnce(model, dict.get('generator'), 0);

  expect(dict).toBeInstanceOf(OptimWrapperDict);
  expect(valuesOf(model.generator)).not.toEqual(generator);
  expect(valuesOf(model.discriminator)).toEqual(discriminator);
  expect(dict.report()).toEqual({ 'generator.lr': 0.5, 'discriminator.lr': 0.25 });
  expect(() => dict.get('encoder')).toThrow('also needs "encoder"');
});

test('a dict saves and loads each of its wrappers', () => {
  const config = { generator: { optimizer }, discriminator: { optimizer: { type: 'Adam' } } };
  const model = tinyGan();
  const [used, fresh] = [model, tinyGan()].map((each) =>
    wrapperFor<OptimWrapperDict>(each, config),
  );
  trainOnce(model, used.get('discriminator'), 0);

  fresh.loadState(reread(used.state()));

  expect(fresh.state().values).toEqual(used.state().values);
  expect([...fresh.state().tensors.keys()]).toContain('discriminator/mean/weight');
});

test('`modules` picks the parts by name or by regular expression, each once', () => {
  const dict = wrapperFor<OptimWrapperDict>(tinyGan(), {
    both: { modules: ['generator', '.*ator'], optimizer },
  });
  expect(namesIn(dict.get('both'))).toEqual([
    'generator.weight',
    'generator.bias',
    'discriminator.weight',
    'discriminator.bias',
  ]);
});

test('a parameter that is frozen later, or that the loss does not reach, stays as it is', () => {
  const model = tinyGan();
  const wrapper = wrapperFor(model, { optimizer: { type: 'AdamW', weight_decay: 0.5 } });
  const before = valuesOf(model);
  model.generator.weight.trainable = false;

  wrapper.updateParams(() => sum(model.generator.weight)).dispose();

  expect(valuesOf(model)).toEqual(before);
});

test.each([
  [2, 5],
  [1, 7],
  ['inf', 4],
])('the gradient (3, -4) has the %s norm %i and is cut to max_norm', async (order, norm) => {
  const model = tinyGan();
  const { weight } = model.discriminator;
  const wrapper = wrapperFor(model, { optimizer, clip_grad: { max_norm: 1, norm_type: order } });
  const [before] = await weight.data();

  tidy(() => void wrapper.updateParams(() => sum(mul(weight, tensor([3, -4], [1, 2])))));

  expect((await wrapper.gradientNorm!.data())[0]).toBeCloseTo(norm, 5);
  expect((await weight.data())[0]).toBeCloseTo(before - (0.5 * 3) / norm, 5);
});

test('AmpOptimWrapper trains exactly as OptimWrapper does, and says so', () => {
  const notices: string[] = [];
  const [plain, amp] = [tinyGan(), tinyGan()];
  const config = { type: 'AmpOptimWrapper', loss_scale: 'dynamic', optimizer };

  trainOnce(plain, wrapperFor(plain, { optimizer }), 0);
  trainOnce(
    amp,
    wrapperFor(amp, config, (message) => notices.push(message)),
    0,
  );

  expect(valuesOf(amp)).toEqual(valuesOf(plain));
  expect(notices).toEqual([expect.stringContaining('trains in float32')]);
});

test("dcn_offset_lr_mult slows a deformable convolution's offsets, bias included", () => {
  class Alignment extends ModulatedDeformConv2d {
    readonly convOffset = new Conv2d(2, 27, 3);
  }
  const paramwise_cfg = { dcn_offset_lr_mult: 0.5, bias_lr_mult: 2 };

  const { groups } = wrapperFor(new Alignment(2, 2, 3), { optimizer, paramwise_cfg });

  expect(groups.map(({ lr, parameters }) => [lr, ...parameters.keys()])).toEqual([
    [0.5, 'weight'],
    [1, 'bias'],
    [0.25, 'conv_offset.weight', 'conv_offset.bias'],
  ]);
});

test('a custom key that matches nothing is reported', () => {
  const notices: string[] = [];
  const paramwise_cfg = { custom_keys: { spynet: { lr_mult: 0.1 } } };
  wrapperFor(tinyGan(), { optimizer, paramwise_cfg }, (message) => notices.push(message));
  expect(notices).toEqual([expect.stringContaining('"spynet" matches no parameter')]);
});

test.each([
  [undefined, 'optim_wrapper is missing'],
  [{}, 'optim_wrapper.optimizer is missing'],
  [{ optimizer: { type: 'Adan' } }, 'Did you mean "Adam"?'],
  [
    { optimizer: { type: 'Adam', beta: [0.9, 0.99] } },
    'optim_wrapper.optimizer has no option "beta". Did you mean "betas"?',
  ],
  [{ optimizer: { type: 'SGD', nesterov: true } }, 'nesterov needs a momentum'],
  [{ optimizer, clip_grad: { maxnorm: 1 } }, 'Did you mean "max_norm"?'],
  [
    { optimizer, paramwise_cfg: { bias_lr: 2 } },
    'optim_wrapper.paramwise_cfg has no option "bias_lr"',
  ],
  [{ genrator: { optimizer } }, 'no module "genrator". Did you mean "generator"?'],
  [{ generator: { modules: '(', optimizer } }, "is not a module's name or a regular expression"],
  [{ constructor: 'MultiOptimWrapperConstructor' }, 'names no part to train'],
])('%j is refused', (config, message) => {
  expect(() => wrapperFor(tinyGan(), config)).toThrow(message);
});
