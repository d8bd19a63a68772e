import { full, liveTensors, ones, type Tensor, tensor, useBackend, zeros } from '@limpid/ops';
import { beforeAll, describe, expect, it } from 'vitest';

import * as nn from '../../src/nn/index.js';

const STATISTICS = 'running_mean:4 running_var:4 num_batches_tracked:';

function expectClose(actual: Tensor | undefined, expected: number[]) {
  expect([...actual!.dataSync()]).toEqual(expected.map((value) => expect.closeTo(value, 4)));
}

beforeAll(() => useBackend());

describe('layers', () => {
  it.each<[string, () => nn.AnyModule, string]>([
    ['Linear', () => new nn.Linear(4, 6), 'weight:6,4 bias:6'],
    ['Conv2d', () => new nn.Conv2d(4, 6, [1, 5], { groups: 2 }), 'weight:6,2,1,5 bias:6'],
    [
      'ConvTranspose2d',
      () => new nn.ConvTranspose2d(4, 6, 2, { groups: 2 }),
      'weight:4,3,2,2 bias:6',
    ],
    ['Conv3d', () => new nn.Conv3d(4, 6, [1, 3, 3], { bias: false }), 'weight:6,4,1,3,3'],
    ['DeformConv2d', () => new nn.DeformConv2d(4, 6, 3), 'weight:6,4,3,3'],
    ['ModulatedDeformConv2d', () => new nn.ModulatedDeformConv2d(4, 6, 3), 'weight:6,4,3,3 bias:6'],
    [
      'SpectralNormConv2d',
      () => new nn.SpectralNormConv2d(4, 6, 3),
      'bias:6 weight_orig:6,4,3,3 weight_u:6 weight_v:36',
    ],
    ['BatchNorm2d', () => new nn.BatchNorm2d(4), `weight:4 bias:4 ${STATISTICS}`],
    ['InstanceNorm2d', () => new nn.InstanceNorm2d(4), ''],
    [
      'InstanceNorm2d with statistics',
      () => new nn.InstanceNorm2d(4, { trackRunningStats: true }),
      STATISTICS,
    ],
    ['GroupNorm', () => new nn.GroupNorm(2, 4), 'weight:4 bias:4'],
    ['LayerNorm', () => new nn.LayerNorm([2, 4]), 'weight:2,4 bias:2,4'],
  ])("%s has PyTorch's keys and shapes, and holds nothing else", (_, create, expected) => {
    const before = liveTensors();
    const layer = create();
    const state = [...layer.stateDict()].map(([key, { shape }]) => `${key}:${shape.join()}`);
    expect(state.join(' ')).toBe(expected);

    layer.dispose();
    expect(liveTensors()).toBe(before);
  });

  it('keep the size under an odd kernel unless given a padding', () => {
    const x = ones([1, 5, 7, 1]);
    expect(new nn.Conv2d(1, 1, [3, 5], { dilation: 2 }).call(x).shape).toEqual(x.shape);
    expect(new nn.Conv2d(1, 1, 3, { padding: 0 }).call(x).shape).toEqual([1, 3, 5, 1]);
    expect(new nn.Conv3d(1, 2, [3, 1, 5]).call(ones([1, 2, 3, 4, 1])).shape).toEqual([
      1, 2, 3, 4, 2,
    ]);
  });

  it('Linear maps the last axis', () => {
    const layer = new nn.Linear(2, 1, { initialiser: nn.constant(2) });
    layer.bias?.assign(ones([1]));
    expectClose(layer.call(tensor([1, 2, 3, 4], [2, 1, 2])), [7, 15]);
  });

  it('ConvTranspose2d spreads each pixel over its kernel', () => {
    const layer = new nn.ConvTranspose2d(1, 1, [1, 2], { stride: 2, initialiser: nn.constant(3) });
    expectClose(layer.call(tensor([1, 2], [1, 1, 2, 1])), [3, 3, 6, 6]);
  });

  it('the deformable convolutions read each group of channels at its own offset', () => {
    const x = tensor([1, 10, 2, 20], [1, 1, 2, 2]);
    const offset = tensor([0, 0.5, 0, 1, 0, 0, 0, -1], [1, 1, 2, 4]);
    const plain = new nn.DeformConv2d(2, 1, 1, { deformGroups: 2 });
    const modulated = new nn.ModulatedDeformConv2d(2, 1, 1, { deformGroups: 2 });
    [plain, modulated].forEach(({ weight }) => weight.assign(ones(weight.shape)));

    expectClose(plain.call(x, offset), [21.5, 12]);
    expectClose(modulated.call(x, offset, full([1, 1, 2, 2], 2)), [43, 24]);
  });

  it('BatchNorm2d learns statistics in training, and only uses them outside it', () => {
    const norm = new nn.BatchNorm2d(1, { momentum: 0.5, epsilon: 0 });
    expectClose(
      norm.call(tensor([2, 4, 10, 12], [2, 1, 2, 1])),
      [-5, -3, 3, 5].map((x) => x / Math.sqrt(17)),
    );

    const variance = (1 + 68 / 3) / 2;
    expectClose(norm.train(false).call(full([1, 1, 1, 1], 5)), [1.5 / Math.sqrt(variance)]);
    expectClose(norm.runningMean, [3.5]);
    expectClose(norm.runningVar, [variance]);
    expectClose(norm.numBatchesTracked, [1]);
  });

  it('InstanceNorm2d averages the statistics of single images', () => {
    const norm = new nn.InstanceNorm2d(1, { trackRunningStats: true, momentum: 1, epsilon: 0 });
    expectClose(norm.call(tensor([2, 4, 10, 14], [2, 1, 2, 1])), [-1, 1, -1, 1]);
    expectClose(norm.runningMean, [7.5]);
    expectClose(norm.runningVar, [5]);
    expectClose(norm.train(false).call(zeros([1, 1, 1, 1])), [-7.5 / Math.sqrt(5)]);
  });

  it('SpectralNormConv2d comes to divide by the largest singular value, also before a ReLU', () => {
    const conv = new nn.SpectralNormConv2d(2, 2, 1, { bias: false, iterations: 10 });
    conv.weight.assign(tensor([4, 0, 0, -2], [2, 2, 1, 1]));
    const network = new nn.Sequential([conv, new nn.ReLU()]);

    expectClose(conv.call(ones([1, 1, 1, 2])), [1, -0.5]);
    expectClose(network.train(false).call(ones([1, 1, 1, 2])), [1, 0]);
  });

  it('every norm, and nothing else, is a Norm', () => {
    const layers = [
      new nn.BatchNorm2d(1),
      new nn.InstanceNorm2d(1),
      new nn.GroupNorm(1, 1),
      new nn.LayerNorm(1),
      new nn.SpectralNormConv2d(1, 1, 1),
    ];
    expect(layers.map((layer) => layer instanceof nn.Norm)).toEqual([
      true,
      true,
      true,
      true,
      false,
    ]);
  });
});
