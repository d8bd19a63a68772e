import { Registry } from '@limpid/core/registry';
import { liveTensors, tensor, useBackend, zeros } from '@limpid/ops';
import { beforeAll, expect, test } from 'vitest';

import { CharbonnierLoss, components, L1Loss, MSELoss } from '../src/index.js';

beforeAll(() => useBackend());

const SHAPE = [2, 1, 1, 2];
const errors = () => tensor([1, -3, 0, 4], SHAPE);
const valueOf = async (loss, weight) => (await loss.call(errors(), zeros(SHAPE), weight).data())[0];

test('each loss averages its penalty', async () => {
  expect(await valueOf(new L1Loss())).toBe(2);
  expect(await valueOf(new MSELoss({ lossWeight: 2 }))).toBe(13);
  expect(await valueOf(new CharbonnierLoss({ eps: 9 }))).toBeCloseTo(
    (10 ** 0.5 + 18 ** 0.5 + 3 + 5) / 4,
    5,
  );
});

test('a mask of one channel leaves pixels out of the mean', async () => {
  expect(await valueOf(new MSELoss(), tensor([1, 0], [2, 1, 1, 1]))).toBe(5);
});

test('an empty mask gives zero, not NaN', async () => {
  expect(await valueOf(new L1Loss({ sampleWise: true }), zeros([2, 1, 1, 1]))).toBe(0);
});

test('shapes that would broadcast are refused', () => {
  expect(() => new L1Loss().call(errors(), zeros([1, 1, 1, 2]))).toThrow('needs equal shapes');
  expect(() => new L1Loss().call(errors(), errors(), zeros([1, 1, 1, 2]))).toThrow(
    'expected a weight of',
  );
});

test('a call leaves only its result', () => {
  const [prediction, target] = [errors(), zeros(SHAPE)];
  const before = liveTensors();
  new CharbonnierLoss({ lossWeight: 3 }).call(prediction, target, prediction);
  expect(liveTensors()).toBe(before + 1);
});

test.each(['L1Loss', 'basicsr.L1Loss', 'mmagic.L1Loss'])('a config can name %s', async (type) => {
  const loss = new Registry(components).build('loss', { type, loss_weight: 0.5, reduction: 'sum' });
  expect(await valueOf(loss)).toBe(4);
});
